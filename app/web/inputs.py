"""The operation's copies of the user's files. They form a scenario that any command can read."""

import re
import secrets
import shutil
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import IO, NamedTuple

from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import replacing
from aidfront.instances.labels import quoted
from aidfront.instances.layout.vocabulary import GUESS, table_rank
from aidfront.instances.schema import TABLES
from aidfront.instances.tables.scenario_files import BOOK_SUFFIXES, TEXT_SUFFIXES, table_files

SUFFIXES = BOOK_SUFFIXES + TEXT_SUFFIXES
# What leads out of a folder or is hidden in it, and what some system refuses or takes for a device.
_UNFIT = re.compile(
    r'[/\\:*?"<>|\x00-\x1f]|^[.~]|^(con|prn|aux|nul|com\d|lpt\d) *\.', re.IGNORECASE
)
_LONGEST_NAME = 200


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

    def add(self, files: Mapping[str, IO[bytes]], tables: Mapping[str, str]) -> None:
        """Each replaces its namesake, and a whole workbook is alone. `tables` renames files."""
        for name in files:
            if _UNFIT.search(name) or len(name.encode(errors="replace")) > _LONGEST_NAME:
                raise InputError(f"Rename {quoted(name)}: not every system can store that name.")
            if Path(name).suffix.lower() not in SUFFIXES:
                raise InputError(f"{quoted(name)} is no workbook or CSV file. Save it as .xlsx.")
        named = {tables[it] + Path(it).suffix if it in tables else it: files[it] for it in files}
        is_whole = len(named) == 1 and _is_whole(*named)
        old, stems = table_files(self.folder), {Path(name).stem.lower() for name in named}
        was_whole = len(old) == 1 and _is_whole(*old)
        self.set_aside(it for it in old if is_whole or was_whole or Path(it).stem.lower() in stems)
        for name, content in named.items():
            with replacing(self.folder / name) as draft, draft.open("wb") as copy:
                shutil.copyfileobj(content, copy)

    def rename(self, name: str, table: str) -> None:
        self.set_aside(it for it in self.files if it != name and Path(it).stem.lower() == table)
        (self.folder / name).rename(self.folder / (table + Path(name).suffix))

    def set_aside(self, names: Iterable[str]) -> None:
        shelf = self.replaced / f"{datetime.now():%Y-%m-%d-%H%M%S}-{secrets.token_hex(2)}"
        for name in list(names):
            shelf.mkdir(parents=True, exist_ok=True)
            (self.folder / name).rename(shelf / name)


def _is_whole(name: str) -> bool:
    """Whether a file that comes alone is a workbook of all the tables."""
    is_table = any(table_rank(Path(name).stem, table) not in (None, GUESS) for table in TABLES)
    return Path(name).suffix.lower() in BOOK_SUFFIXES and not is_table
