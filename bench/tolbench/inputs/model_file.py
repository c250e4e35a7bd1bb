"""Opens an LP or MPS file, compressed or not."""

import re
import warnings
from pathlib import Path

from gmpy2 import mpq

from tolbench.errors import InputError, ReadingWarning
from tolbench.formatting import some
from tolbench.inputs.compressed import read_unpacked
from tolbench.inputs.text import code_page_doubt, decode
from tolbench_solvers import Model
from tolbench_solvers.formats import FormatError, ReadingNotes, read_lp, read_mps

SIZE_LIMIT = 120_000_000
"""Bytes, after decompression."""

_MPS_START = re.compile(r"(?:[ \t]*\n|\*.*\n)*+(?:NAME|ROWS|OBJSENSE)\b", re.IGNORECASE)
_MPS_NAME = re.compile(r"\.mps(?:\.(?:gz|bz2|xz|zip))?$", re.IGNORECASE)


def model_text(path: Path, notes: ReadingNotes | None = None) -> str:
    data = read_unpacked(path, SIZE_LIMIT)
    text = decode(data, path)
    if notes is not None and (doubt := code_page_doubt(data)):
        notes.doubt("code page", *doubt)
    return text


def is_mps(text: str, source: str) -> bool:
    """The format is told from the content, and failing that from the name."""
    return bool(_MPS_START.match(text) or _MPS_NAME.search(source))


def parse_model(text: str, source: str, notes: ReadingNotes | None = None) -> Model[mpq]:
    if not text.strip():
        raise InputError(f"{source}, line 1: the file is empty")
    read = read_mps if is_mps(text, source) else read_lp
    try:
        return read(text, notes)
    except FormatError as error:
        raise InputError(f"{source}, {error}") from None


def read_model(path: str | Path) -> Model[mpq]:
    """Read an LP or MPS file, which may be compressed. What looks like a mistake gets a warning.

    Args:
        path: The model file.

    Returns:
        The model, with each number exactly as written.

    Raises:
        InputError: The file is missing, too large, malformed or ambiguous.
    """
    notes = ReadingNotes()
    model = parse_model(model_text(Path(path), notes), str(path), notes)
    for note in notes:
        if note.is_suspect:
            warnings.warn(f"{path}: {note}", ReadingWarning, stacklevel=2)
    if notes.strict_rows:
        problem = f"< or > in {some(notes.strict_rows)} was read as <= or >=, as solvers read it"
        warnings.warn(f"{path}: {problem}.", ReadingWarning, stacklevel=2)
    return model
