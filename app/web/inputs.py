"""The operation's copies of the user's files. They form a scenario that any command can read."""

import contextlib
import re
import secrets
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import replacing
from aidfront.instances.labels import quoted
from aidfront.instances.layout.vocabulary import GUESS, table_rank
from aidfront.instances.schema import TABLES
from aidfront.instances.sheets.workbook import Workbook
from aidfront.instances.tables.scenario_files import BOOK_SUFFIXES, TEXT_SUFFIXES, table_files

SUFFIXES = BOOK_SUFFIXES + TEXT_SUFFIXES
# What leads out of a folder or is hidden in it, and what some system refuses or takes for a device.
_UNFIT = re.compile(
    r'[/\\:*?"<>|\x00-\x1f]|^[.~]|^(con|prn|aux|nul|com\d|lpt\d) *\.', re.IGNORECASE
)
_LONGEST_NAME = 200
# What tells one export of a form from the next: a browser's "(1)", or a date with any time.
_EDITION = re.compile(r"[ _-]*(\(\d+\)|(20\d\d([-_.]?\d\d){2}|(\d\d?[-_.]){2}20\d\d)[\dt ._-]*)")


class Inputs(NamedTuple):
    """A file that gives way is moved to `replaced`, since it may have been edited here."""

    folder: Path
    replaced: Path

    @property
    def files(self) -> dict[str, Path]:
        return {name: self.folder / name for name in table_files(self.folder)}

    @property
    def stamps(self) -> list[tuple[str, int, int]]:
        """These change with any edit, in the app or outside it."""
        found = ((it.name, it.stat()) for it in sorted(self.folder.iterdir()) if it.is_file())
        return [(name, it.st_size, it.st_mtime_ns) for name, it in found if name[0] not in ".~"]

    def add(self, files: Mapping[str, bytes], tables: Mapping[str, str]) -> None:
        """Each replaces earlier exports of its form, and a whole workbook is alone.

        `tables` has the table that a form holds, which then names its file.
        """
        for name in files:
            if _UNFIT.search(name) or len(name.encode(errors="replace")) > _LONGEST_NAME:
                raise InputError(f"Rename {quoted(name)}: not every system can store that name.")
            if Path(name).suffix.lower() not in SUFFIXES:
                raise InputError(f"{quoted(name)} is no workbook or CSV file. Save it as .xlsx.")
        named = {tables.get(form_of(it), Path(it).stem) + Path(it).suffix: it for it in files}
        if len(set(map(str.lower, named))) < len(files):
            raise InputError("Two of these files hold the same table. Drop only the later one.")
        old, forms = self.files, set(map(form_of, named))
        was_whole = len(old) == 1 and _is_whole(*old.values())
        self.set_aside(it for it in old if was_whole or form_of(it) in forms)
        for name, given in named.items():
            with replacing(self.folder / name) as draft:
                draft.write_bytes(files[given])
        if len(named) == 1 and _is_whole(self.folder / name):
            self.set_aside(self.files.keys() - {name})

    def rename(self, name: str, table: str) -> None:
        self.set_aside(it for it in self.files if it != name and form_of(it) == table)
        (self.folder / name).rename(self.folder / (table + Path(name).suffix))

    def set_aside(self, names: Iterable[str]) -> None:
        shelf = self.replaced / f"{datetime.now():%Y-%m-%d-%H%M%S}-{secrets.token_hex(2)}"
        for name in list(names):
            shelf.mkdir(parents=True, exist_ok=True)
            (self.folder / name).rename(shelf / name)


def form_of(name: str) -> str:
    """What the names of a form's exports have in common."""
    return _EDITION.sub("", Path(name).stem.lower())


def _is_whole(path: Path) -> bool:
    """Whether a file is a workbook of all the tables: of several sheets, and named for no table."""
    is_table = any(table_rank(path.stem, table) not in (None, GUESS) for table in TABLES)
    with contextlib.suppress(InputError), contextlib.ExitStack() as closing:
        is_book = path.suffix.lower() in BOOK_SUFFIXES
        return is_book and not is_table and len(Workbook(path, closing).titles) > 1
    return False
