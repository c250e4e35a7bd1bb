"""Splits LP text into tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tolbench_solvers.formats.builder import UNSIGNED, FormatError, quoted

_OPERATORS = r"(?P<arrow><->|->|<-(?=\s+[^\s0-9.]))|(?P<sense>[<>]=?|=[<>=]?)|(?P<sign>[+-])"
_START = rf"{_OPERATORS}|(?P<colons>::)|(?P<colon>:)"
_PLAIN = r"[^\s:<>=+\-*^\[\]]"
_TOKEN = re.compile(
    rf"{_START}|(?P<number>{UNSIGNED})"
    # An index in brackets may hold anything, as in flow[New-York,-1].
    rf"|(?P<name>{_PLAIN}(?:{_PLAIN}|\[[^\s\[\]]*\])*+)"
    r"|(?P<other>\S)"
)
# Gurobi separates tokens by spaces alone, so its names may hold operators.
_GUROBI_TOKEN = re.compile(
    rf"{_START}|(?P<number>{UNSIGNED}(?![^\s:]))|(?P<other>[\[\]*^](?!\S))|(?P<name>[^\s:]+)"
)
_GUROBI_BANNER = "\\ LP format - for model browsing"
_PHRASE = re.compile(
    r"\s*(subject\s+to|such\s+that|semi-continuous|lazy\s+constraints|user\s+cuts"
    r"|general\s+constraints?|gen\s+cons|multi-objectives)(?=\s|$|:\s*$)",
    re.IGNORECASE,
)


class Token(NamedTuple):
    """`indent` is None unless the token starts its line."""

    kind: str
    text: str
    line: int
    indent: int | None = None


def tokens(text: str) -> Iterator[Token]:
    """Ends with a token of kind `eof`. A section name of several words is one `phrase`."""
    pattern = _GUROBI_TOKEN if _GUROBI_BANNER in text[:1000] else _TOKEN
    lines = text.rstrip().split("\n")
    for line_number, whole in enumerate(lines, 1):
        line = whole.partition("\\")[0]
        indent: int | None = len(line) - len(line.lstrip())
        start, previous = 0, None
        if phrase := _PHRASE.match(line):
            yield Token("phrase", " ".join(phrase[1].lower().split()), line_number, indent)
            start, indent = phrase.end(), None
            if line[start:].strip() == ":":
                continue
        for match in pattern.finditer(line, start):
            kind = match.lastgroup or "other"
            if previous and previous.end() == match.start():
                _check_spacing(previous, match, line_number)
            yield Token(kind, match[0], line_number, indent)
            indent, previous = None, match
    yield Token("eof", "the end of the file", len(lines))


def _check_spacing(left: re.Match[str], right: re.Match[str], line: int) -> None:
    if left.lastgroup in ("name", "number") and right.lastgroup in ("name", "number", "sign"):
        word = quoted(left[0] + left.string[right.start() :].split()[0])
        raise FormatError(
            line, f"{word} is one name to some solvers and several terms to others; add spaces"
        )
