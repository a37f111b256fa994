"""Detecting a file's text encoding, by its byte-order mark or by trial decoding."""

import codecs
import re

from aidfront.instances.errors import InputError
from aidfront.instances.labels import quoted
from aidfront.instances.sheets.findings import Findings

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    "\ufeff".encode("gb18030"): "gb18030",
}
_GUESS_NAMES = {"cp1252": "Windows-1252 (cp1252)", "gb18030": "GB18030 (Chinese)"}
_HOW_TO_MEND = "name the encoding with --encoding, or save the file as CSV UTF-8"
_SAMPLE_BYTES = 4096
_MOST_RUNS_WEIGHED = 2000

_FOREIGN_RUN = re.compile(r"([a-z]?)([^\x00-\x7f]+)([a-z]?)")
_FOREIGN_WORD = re.compile(r"\w{0,30}[^\x00-\x7f][^,;\t\r\n\"]{0,30}")
# Some Chinese characters, 水 among them, are by chance the UTF-8 of phonetic signs.
_NOT_PHONETIC = re.compile(r"[^\x00-\x7f\u0250-\u02ff]")
_UTF8_ACCENT = re.compile(rb"[A-Za-z]\xc3[\xa0-\xbf][a-z]")


def check_encoding(encoding: str | None) -> None:
    """Refuse a name that is not a text encoding."""
    try:
        if encoding is not None:
            "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(
            f"There is no text encoding {quoted(encoding)}. Try utf-8, utf-16, cp1252 or gb18030."
        ) from None


def choose_encoding(data: bytes, name: str, given: str | None, findings: Findings) -> str | None:
    """An encoding that decodes `data`: the one it marks, else the one given, else a guess."""
    marked = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    if known := marked or given:
        try:
            data.decode(known)
        except UnicodeError as error:
            row = data[: getattr(error, "start", 0)].count(b"\n") + 1
            findings.fault(name, f"this is not {known} text. To read it, {_HOW_TO_MEND}.", row)
            return None
        return known

    for guess in _guesses(data):
        if (text := _decoded(data, guess)) is not None:
            if guess != "utf-8":
                findings.warn(name, _announcement(guess, text))
            return guess
    findings.fault(name, f"its text encoding is unknown or mixed. To read it, {_HOW_TO_MEND}.")
    return None


def _guesses(data: bytes) -> list[str]:
    sample = data[:_SAMPLE_BYTES].rstrip(b"\0")
    if b"\0" in sample:
        return ["utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"]
    if data.isascii():
        return ["utf-8"]
    as_utf8 = _decoded(data, "utf-8")
    if as_utf8 is not None and _NOT_PHONETIC.search(as_utf8):
        return ["utf-8"]
    if _suits_gb18030(data):
        return ["gb18030"]
    return ["utf-8"] if as_utf8 is not None or _UTF8_ACCENT.search(data) else ["cp1252"]


def _suits_gb18030(data: bytes) -> bool:
    """Western text often decodes as GB18030 too, but into rare characters inside Latin words."""
    votes = 0
    runs = _FOREIGN_RUN.finditer(_decoded(data, "gb18030") or "")
    for _, run in zip(range(_MOST_RUNS_WEIGHED), runs, strict=False):
        before, letters, after = run.groups()
        is_common = letters.encode("gb2312", "ignore").decode("gb2312") == letters
        has_long_codes = len(letters.encode("gb18030")) > 2 * len(letters)
        if has_long_codes or all("à" <= letter <= "ǜ" for letter in letters):
            votes += 1
        elif before or after:
            votes += 1 if is_common and len(letters) > 1 else -1
        else:
            votes += 1 if is_common or len(letters) > 1 else -1
    return votes > 0


def _announcement(guess: str, text: str) -> str:
    first = re.search(r"[^\x00-\x7f]", text)
    sample = first and _FOREIGN_WORD.search(text, max(0, first.start() - 30))
    shown = f", which gives {quoted(sample[0])}" if sample else ""
    name = _GUESS_NAMES.get(guess, guess.upper())
    return f"the encoding is a guess: read as {name}{shown}. If that is wrong, {_HOW_TO_MEND}."


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None
