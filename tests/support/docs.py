import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def code_blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def run_python(page):
    """Run a page's Python blocks in order, and return the names that they define."""
    names = {}
    for block in code_blocks(page, "python"):
        exec(block, names)
    return names
