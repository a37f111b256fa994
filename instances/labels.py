"""Normalising labels for comparison, and finding typing errors by one-letter deletions."""

import difflib
import functools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

_TYPOGRAPHY = str.maketrans("‘’ʼ`“”‐‑‒–—−", "''''\"\"------")
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_NEEDLESS_SPACE = re.compile(r"(?<!\d) | (?!\d)")
_WORD = re.compile(r"\d+|[^\W\d_]+")
_SERIAL = re.compile(r"\d+|[a-z]|[ivx]+")
# From here on in Unicode one character is a syllable or a word, so changing it is no slip.
_FIRST_IDEOGRAPH = "\u2e80"
# Comparing a label with each of its one-letter deletions is quadratic in its length.
_LONGEST_COMPARED = 100


def tidy(text: str) -> str:
    """A label as it is kept: composed, and without stray spaces."""
    return " ".join(unicodedata.normalize("NFC", text).split()).strip("\u200b\ufeff ")


@functools.lru_cache(maxsize=100_000)
def fold(text: str) -> str:
    """What is left of a label without its case, spaces and Unicode form."""
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFKC", text)).translate(_TYPOGRAPHY)
    return _NEEDLESS_SPACE.sub("", " ".join(unicodedata.normalize("NFKC", text.casefold()).split()))


def words(text: str) -> list[str]:
    """The words and numbers of a text in lower case, without accents or punctuation."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z](?:[a-z]|$))", " ", text)
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return [word.lstrip("0") or "0" for word in _WORD.findall(text.casefold())]


def quoted(text: object) -> str:
    """A user's text for a message, cut to a length that can be read."""
    text = str(text)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


class Lookalikes:
    """Finds the known label that a strange one was meant to be."""

    # Each loose search reads every label, and nobody reads more hints than these.
    MOST_SEARCHES = 50

    def __init__(self, known: Iterable[str]) -> None:
        self._by_fold = {fold(label): label for label in known}
        self._by_slip: dict[str, list[str]] = defaultdict(list)
        self._searches = 0
        for label in self._by_fold.values():
            for form in _slips(label):
                self._by_slip[form].append(label)

    def slip_for(self, label: str) -> str | None:
        """A known label one keystroke away. `Camp 2` and `Camp B` are no slips for `Camp 1`."""
        for form in _slips(label):
            for other in self._by_slip.get(form, ()):
                if other != label:
                    return other
        return None

    def hint(self, label: str) -> str:
        """` Did you mean "x"?`, or nothing."""
        meant = self.slip_for(label)
        if meant is None and self._searches < self.MOST_SEARCHES:
            self._searches += 1
            key = fold(label)[:_LONGEST_COMPARED]
            others = [other for other in self._by_fold if other != key]
            close = difflib.get_close_matches(key, others, 1)
            close += [other for other in others if len(key) > 2 and other.startswith(key)]
            meant = self._by_fold[close[0]] if close else None
        return "" if meant is None else f" Did you mean {quoted(meant)}?"


def _slips(label: str) -> list[str]:
    """Forms that a label shares with those that differ by a letter dropped, swapped or changed."""
    parts = words(label[:_LONGEST_COMPARED])
    serials = " ".join(part for part in parts if _SERIAL.fullmatch(part))
    name = "".join(part for part in parts if not _SERIAL.fullmatch(part))
    forms = ["".join(parts), f"{serials}|{name}"] if parts else []
    if len(name) >= 3 and max(name) < _FIRST_IDEOGRAPH:
        forms += [f"{serials}|{name[:at]}{name[at + 1 :]}" for at in range(len(name))]
    return forms
