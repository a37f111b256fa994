"""The faults and notices of one input, gathered so that all can be mended in one pass."""

from collections.abc import Iterable, Sequence

from aidfront.instances.errors import InputError
from aidfront.instances.labels import quoted
from aidfront.instances.notices import Notice, notify

# Of one kind in one column. A column that is wrong throughout must not bury the other faults.
MOST_LISTED = 200
MOST_NAMED = 5


class Findings:
    """Faults and notices, held back until `conclude` raises them."""

    def __init__(self) -> None:
        self._faults: dict[str, list[Notice]] = {}
        self._notices: list[Notice] = []
        self._unread: dict[str, dict[str, str]] = {}

    def __bool__(self) -> bool:
        return bool(self._faults)

    def fault(self, source: str, text: str, row: int | None = None) -> None:
        """Record a fault of a file or sheet, or of one of its rows."""
        self._faults.setdefault(source, []).append(Notice(text, source, row))

    def warn(self, source: str, text: str, row: int | None = None, column: str = "") -> None:
        """Record an assumption, with the heading of the column that it is about."""
        self._notices.append(Notice(text, source, row, column or None))

    def unread(self, source: str, heading: str, advice: str = "") -> None:
        """Record a column that is not read. One warning names them all."""
        self._unread.setdefault(source, {})[heading] = advice

    def conclude(self, subject: str) -> None:
        """Give each notice, then raise the faults in the order of their files and rows."""
        for notice in dict.fromkeys(self._notices + self._unread_columns()):
            notify(notice)
        if self._faults:
            found = [sorted(faults, key=lambda it: it.row or 0) for faults in self._faults.values()]
            lines = dict.fromkeys(str(fault) for faults in found for fault in faults)
            raise InputError(f"Cannot use {subject}:", lines)

    def _unread_columns(self) -> list[Notice]:
        places = "; ".join(
            f"{listed(map(quoted, columns), most=MOST_LISTED)} in {source}"
            for source, columns in self._unread.items()
        )
        advice = dict.fromkeys(text for part in self._unread.values() for text in part.values())
        text = f"Columns that are not read, so the plan takes no account of them: {places}."
        headings = [heading for columns in self._unread.values() for heading in columns]
        column = headings[0] if len(headings) == 1 else None
        return [Notice(" ".join(filter(None, (text, *advice))), column=column)] if places else []


def listed(things: Iterable[object], link: str = "and", most: int = MOST_NAMED) -> str:
    """`a, b and c`, or the first few and how many more."""
    names = list(things)
    if len(names) > most + 1:
        names[most:] = [f"{len(names) - most:,} more"]
    head = ", ".join(map(str, names[:-1]))
    return f"{head} {link} {names[-1]}" if head else "".join(map(str, names))


def also(later_rows: Sequence[int]) -> str:
    """The end of a message that holds for further rows."""
    if not len(later_rows):
        return ""
    return f" The same in row{'s' * (len(later_rows) > 1)} {listed(later_rows)}."
