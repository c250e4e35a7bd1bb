"""Text that prints on any stream. Windows gives a pipe cp1252, which has no ε."""

import codecs
import io
import sys
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

T = TypeVar("T")
_SPELLED_OUT = "tolbench.spelled-out"
"""An error handler for encoding, which writes what the encoding lacks in ASCII."""
_OWN_ASCII = "tolbench_ascii"
_ASCII = {
    **{"ε": "eps", "δ": "delta", "τ": "tau", "Σ": "sum"},
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "×": "x", "−": "-", "→": "->", "∞": "inf"},
    **{"─": "-", "…": "..."},
}


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_ASCII.get(letter) or ascii(letter)[1:-1] for letter in lacking), error.end


codecs.register_error(_SPELLED_OUT, _spelled_out)


def spell_out(stream: object) -> None:
    """From now on, the stream takes any text."""
    if isinstance(stream, io.TextIOWrapper):
        is_ascii = codecs.lookup(stream.encoding).name == "ascii"
        stream.reconfigure(encoding=_OWN_ASCII if is_ascii else None, errors=_SPELLED_OUT)


def _own_ascii(name: str) -> codecs.CodecInfo | None:
    """click writes UTF-8 to a stream whose encoding is called ASCII, so it gets another name."""
    if name != _OWN_ASCII:
        return None
    usual = codecs.lookup("ascii")
    encoder = usual.incrementalencoder
    return codecs.CodecInfo(usual.encode, usual.decode, incrementalencoder=encoder, name=name)


codecs.register(_own_ascii)


def printable(kind: type[T]) -> type[T]:
    """For a result: `print` must not raise, and we cannot change the caller's stream."""
    for name in ("__str__", "__repr__"):
        if name in vars(kind):
            setattr(kind, name, _fitted(vars(kind)[name]))
    return kind


def _fitted(text_of: Callable[[Any], str]) -> Callable[[Any], str]:
    @wraps(text_of)
    def fitted(self: Any) -> str:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        return text_of(self).encode(encoding, _SPELLED_OUT).decode(encoding)

    return fitted
