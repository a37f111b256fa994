"""Messages name flags and files of the command line. On a page they name its fields instead."""

import re

_FIELDS = {
    r"--columns dates=dmy.*dates=mdy[^.]*": "what dates begin with, below",
    r"--columns lat=Y --columns lon=X": "“Y means lat” and “X means lon”",
    r'--columns (?:\w+\.)?(\w+)="([^"]+)"': r"“\2 means \1”",
    r'--columns (?:\w+\.)?(\w+)=(?:"")?(?!\w)': r"“(no column) means \1”",
    r'--only "(?:\w+\.)?([^="]+)=([^"]*)"': r"“Use only rows where \1 is \2”",
    r'--start "[^"]*"': "“Day 1 opens on”, under More settings",
    r"Leave out --start": "Put back “Day 1 opens on”",
    r"(?:solve with |solve )?--min-share 0\.5": "“Half its even part”, under More settings",
    r"(?:dispatch with )?--least-share 0\.5\b": "“Half the overall share”",
    r"--least-share [\d.]*\d": "a lower share, under More settings",
    r"--from-day (\d+)(.*)more --days": r"Day \1\2more days to plan",
    r"Try another --seed": "Give it more days",
    r"Raise --tolerance, or choose without --plan|Choose without --plan": "Choose another plan",
    r"Leave out --plan, to have the scenario solved again": "Plan one round instead",
    r"With --json, all ([\d,]+) are listed": r"There are \1 in all",
    r"name the encoding with --encoding, or |, unless --objectives names distance": "",
    r" ?(?:A column of the routes becomes[^.]*|--refine works[^.]*)\.": "",
    r'set "back" of trip \d+ to the hour when it can': "take it out under Adjust",
    r"the result's deliveries, row \d+: trip": "Trip",
    r"added-rules\.csv, row \d+": "Your rule under Adjust",
    "--only": "your choice of rows",
}


def unflagged(text: str) -> str:
    for flag, field in _FIELDS.items():
        text = re.sub(flag, field, text)
    return text
