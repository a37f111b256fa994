"""Messages name the flags of the command line. On a page they name its fields instead."""

import re

_FIELDS = {
    r"--columns dates=dmy.*dates=mdy[^.]*": "what dates begin with, below",
    r'--columns (?:\w+\.)?(\w+)="([^"]+)"': r"“\2 means \1”",
    r'--columns (?:\w+\.)?(\w+)=(?:"")?(?!\w)': r"“(no column) means \1”",
    r'--only "(?:\w+\.)?([^="]+)=([^"]*)"': r"“Use only rows where \1 is \2”",
    r'--start "[^"]*"': "“Day 1 opens on”, under More settings",
    r"(?:solve with |solve )?--min-share 0\.5": "“Half its even part”, under More settings",
    r"--least-share 0\.5": "“Half the overall share”",
    r"added-rules\.csv, row \d+": "Your rule under Adjust",
    "--only": "your choice of rows",
}


def unflagged(text: str) -> str:
    for flag, field in _FIELDS.items():
        text = re.sub(flag, field, text)
    return text
