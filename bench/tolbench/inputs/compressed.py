"""Reads a file that may be in gzip, bzip2, xz or zip form, whatever it is called."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from tolbench.errors import InputError
from tolbench.formatting import some


def _only_member(file: IO[bytes]) -> IO[bytes]:
    archive = zipfile.ZipFile(file)
    # A Mac adds hidden files of its own.
    names = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX/|\.DS_Store$", n)]
    if len(names) != 1:
        raise InputError(
            f"{file.name}: a zip archive must hold one file, not {some(names) or 'none'}"
        )
    return archive.open(names[0])


_FORMS: dict[str, tuple[bytes, Callable[[IO[bytes]], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](?:1AY|\x17rE)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
    "zip": (rb"PK(?:\x03\x04|\x05\x06)", _only_member),
}
_DAMAGE = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    RuntimeError,
    ValueError,
)


class TooLarge(InputError):
    pass


def read_unpacked(
    path: Path, limit: int, *, keep_if: Callable[[bytes], bool] | None = None
) -> bytes:
    """At most `limit` bytes are ever unpacked. A zip file that passes `keep_if` stays packed."""
    try:
        with path.open("rb") as file:
            form = _form_of(file.peek(8))
            if form == "zip" and keep_if:
                packed = file.read(limit + 1)
                if len(packed) > limit or keep_if(packed):
                    return _within(packed, limit, path)
                file.seek(0)
            data = _read_at_most(file, limit + 1, form=form, path=path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return _within(data, limit, path)


def _within(data: bytes, limit: int, path: Path) -> bytes:
    if len(data) > limit:
        raise TooLarge(f"{path}: larger than the limit of {limit:,} bytes of text")
    return data


def _form_of(start: bytes) -> str | None:
    """The form of compression that a file's first bytes show, if any."""
    for name, (magic, _) in _FORMS.items():
        if re.match(magic, start):
            return name
    return None


def _read_at_most(file: IO[bytes], size: int, *, form: str | None, path: Path) -> bytes:
    if form is None:
        return file.read(size)
    _, unpack = _FORMS[form]
    try:
        data: bytes = unpack(file).read(size)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{path}: the {form} data is damaged or truncated ({error})") from None
    return data
