"""How an MPS file spells its numbers. To some readers, 9000 and 9.0e+03 are not the same."""

import re
from collections.abc import Mapping

_NUMBER = re.compile(r"(?<=[ \t])([-+]?)((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?!\S)", re.ASCII)
_LONGEST = 24
"""A longer number could overflow a reader's field."""


def spellings_in(text: str) -> dict[float, str]:
    """By the size of each number, the way in which the text writes it."""
    words = dict.fromkeys(found[2] for found in _NUMBER.finditer(text))
    return {float(word): word for word in words if len(word) <= _LONGEST}


def respelled(text: str, spellings: Mapping[float, str]) -> str:
    """The names in `text` must not look like numbers."""
    return _NUMBER.sub(lambda found: found[1] + spellings.get(float(found[2]), found[2]), text)
