import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def undocumented(names, *references):
    """The names that none of these reference pages gives in backticks."""
    text = "".join(text_of(f"docs/reference/{name}.md") for name in references)
    return [name for name in names if f"`{name}`" not in text]


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)


def run_python(page):
    """Run a page's Python blocks in order, and return the names that they define."""
    names = {}
    for block in code_blocks(page, "python"):
        exec(block, names)
    return names
