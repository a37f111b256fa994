"""The faults and notices of one input, gathered so that all can be mended in one pass."""

from collections.abc import Iterable, Sequence

from aidfront.instances.errors import InputError
from aidfront.instances.notices import Notice, notify

# Of one kind in one column. A column that is wrong throughout must not bury the other faults.
MOST_LISTED = 200
MOST_NAMED = 5


class Findings:
    """Faults and notices, held back until `conclude` raises them."""

    def __init__(self) -> None:
        self._faults: dict[str, list[Notice]] = {}
        self._notices: dict[Notice, bool] = {}

    def __bool__(self) -> bool:
        return bool(self._faults)

    def fault(self, source: str, text: str, row: int | None = None, column: str = "") -> None:
        """Record a fault of a file or sheet, or of one of its rows."""
        self._faults.setdefault(source, []).append(Notice(text, source, row, column or None))

    def warn(self, source: str, text: str, row: int | None = None, column: str = "") -> None:
        """Record an assumption, with the heading of the column that it is about."""
        self._notices[Notice(text, source, row, column or None)] = True

    def remark(self, source: str, text: str) -> None:
        """Record a notice that cannot change the answer, and so raises no warning."""
        self._notices[Notice(text, source)] = False

    @property
    def faults(self) -> list[Notice]:
        """The faults, in the order of their files and rows."""
        found = [sorted(faults, key=lambda it: it.row or 0) for faults in self._faults.values()]
        return list(dict.fromkeys(fault for faults in found for fault in faults))

    def conclude(self, subject: str) -> None:
        """Give each notice, then raise the faults."""
        for notice, warns in self._notices.items():
            notify(notice, warns=warns)
        if self._faults:
            raise InputError(f"Cannot use {subject}:", map(str, self.faults))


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
