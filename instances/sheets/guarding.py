"""Reversible escaping of text that a spreadsheet would take for a formula, number or date."""

import re

from aidfront.instances.labels import words

# fmt: off
TOTAL_WORDS = frozenset(
    "".join(words(word)) for word in (
        "total", "totals", "subtotal", "subtotals", "grand total", "overall total", "sum",
        "totaux", "sous-total", "total général", "total general", "total geral", "totale",
        "totaal", "gesamt", "summe", "gesamtsumme", "gesamtergebnis", "toplam", "итого", "всего",
        "合计", "总计", "小计", "合計", "總計", "المجموع", "الإجمالي",
    )
)
# fmt: on
ERROR_VALUE = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|#+)")

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|sept|oct|nov|dec)"
# What a spreadsheet would rewrite as a number, a date or a truth value. It leaves 101 as it is.
_REWRITTEN = re.compile(
    rf"0\d+|\d{{12,}}|\d*([.,:/-]\d+)+%?|\d+%|\(\d+\)|[\d.]+e[+-]?\d+|true|false"
    rf"|{_MONTH}[ -]?\d+|\d+[ -]?{_MONTH}",
    re.IGNORECASE,
)
_UNFIT_FOR_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_XML_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F|FFF[EF])_")


def needs_guard(text: str) -> bool:
    """Whether a spreadsheet, or our own reader, would take this text for something else."""
    bare = text.lstrip("'")
    return bool(
        _FORMULA.match(bare)
        or _REWRITTEN.fullmatch(bare.strip())
        or ERROR_VALUE.fullmatch(bare)
        or any(word in TOTAL_WORDS for word in ("".join(words(bare)), *words(bare)))
    )


def guard(text: str) -> str:
    """Text for a CSV cell, behind an apostrophe if it needs one."""
    return f"'{text}" if needs_guard(text) else text


def is_guarded(cell: str) -> bool:
    """Whether the cell's first character is a guard. That of `'s-Hertogenbosch` is not."""
    return cell.startswith("'") and needs_guard(cell)


def unguard(cell: str) -> str:
    """The inverse of `guard`."""
    return cell[1:] if is_guarded(cell) else cell


def verbatim(text: str) -> str:
    """The cell for text from outside a CSV file, whose own apostrophe `unguard` must keep."""
    return f"'{text}" if is_guarded(text) else text


def escape_for_workbook(text: str) -> str:
    """Spell the characters that XML cannot hold in the way that Excel does."""
    return _UNFIT_FOR_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescape_from_workbook(text: str) -> str:
    """The inverse of `escape_for_workbook`."""
    return _XML_ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
