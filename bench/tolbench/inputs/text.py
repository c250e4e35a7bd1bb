"""Reads text as people save it: with a BOM, as UTF-16, or in a Windows code page."""

import codecs
import warnings
from pathlib import Path

from tolbench.errors import InputError, ReadingWarning

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOUBT = "this is not UTF-8, and was read as Windows-1252; if names look wrong, save it as UTF-8"


def sniff_encoding(start: bytes) -> str:
    """The Unicode encoding that a file's first bytes point to."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that goes with an ASCII character.
    if len(start) >= 2 and (start[0] == 0) != (start[1] == 0):
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError) or error.encoding != "utf-8":
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


LEGACY_BYTES = "tolbench.windows-1252"
"""An error handler that reads whatever is not valid UTF-8 as Western European text."""
codecs.register_error(LEGACY_BYTES, _as_windows_1252)


def decode(data: bytes, source: object) -> str:
    """`data` as text with `\\n` line ends. `source` names it in errors."""
    encoding = sniff_encoding(data)
    try:
        text = data.decode(encoding, LEGACY_BYTES)
    except UnicodeDecodeError as error:
        raise InputError(f"{source}: not valid {encoding} at byte {error.start}") from None
    if "\0" in text:
        raise InputError(f"{source}: not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def plain_spaces(text: str) -> str:
    """Text copied from a page or a mail has no-break spaces for spaces."""
    return text.replace("\N{NO-BREAK SPACE}", " ")


def code_page_doubt(data: bytes) -> tuple[int, str] | None:
    """The first line that is in a code page which the text does not name, and what to say of it."""
    if not sniff_encoding(data).startswith("utf-8") or b"ENCODING=ISO-8859-1" in data[:200]:
        return None
    try:
        data.decode()
    except UnicodeDecodeError as error:
        return data.count(b"\n", 0, error.start) + 1, _DOUBT
    return None


def warn_of_code_page(path: Path, line: int) -> None:
    warnings.warn(f"{path}, line {line}: {_DOUBT}.", ReadingWarning, stacklevel=1)


def read_text(path: Path, limit: int, notes: list[str] | None = None) -> str:
    """The text of `path`, which may hold at most `limit` bytes. Without `notes`, it warns."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit:,} bytes")
    text = decode(data, path)
    if doubt := code_page_doubt(data):
        line, message = doubt
        if notes is None:
            warn_of_code_page(path, line)
        else:
            notes.append(f"{path.name}: Line {line}: {message}.")
    return text
