"""Splits LP text into tokens."""

import re
from bisect import bisect_right
from dataclasses import dataclass

from tolbench_solvers.formats.builder import UNSIGNED, FormatError, quoted
from tolbench_solvers.formats.large_text import lines_of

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
    r"(subject\s+to|such\s+that|semi-continuous|lazy\s+constraints|user\s+cuts"
    r"|general\s+constraints?|gen\s+cons|multi-objectives)(?=\s|$|:\s*$)",
    re.IGNORECASE,
)
_FURTHEST_LOOK_AHEAD = 4


@dataclass(slots=True)
class Token:
    """Repeats of a word share their tokens, so a token does not know its place."""

    kind: str
    text: str


_COLON = Token("colon", ":")
_EOF = Token("eof", "the end of the file")


class TokenList:
    """The tokens of a text, and where each stands. A section name of several words is a `phrase`.

    `tokens` ends with enough of kind `eof` to look ahead from the first of them. If the text
    cannot be split to its end, `tokens` stops short instead and `error` says why.
    `indents` has the place of each token that starts its line.
    """

    def __init__(self, text: str) -> None:
        self.tokens: list[Token] = []
        self.indents: dict[int, int] = {}
        self.error: FormatError | None = None
        self._line_starts: list[int] = []
        self._pattern = _GUROBI_TOKEN if _GUROBI_BANNER in text[:1000] else _TOKEN
        try:
            self._add_lines(text)
        except FormatError as error:
            self.error = error
        else:
            self.tokens += [_EOF] * (1 + _FURTHEST_LOOK_AHEAD)

    def line(self, place: int) -> int:
        return bisect_right(self._line_starts, place)

    def _add_lines(self, text: str) -> None:
        tokens = self.tokens
        known: dict[str, tuple[Token, ...]] = {}
        for line in lines_of(text):
            place = len(tokens)
            self._line_starts.append(place)
            if "\\" in line:
                line = line.partition("\\")[0]
            if not (rest := line.lstrip()):
                continue
            self.indents[place] = len(line) - len(rest)
            if phrase := _PHRASE.match(rest):
                tokens.append(Token("phrase", " ".join(phrase[1].lower().split())))
                rest = rest[phrase.end() :]
                if rest.strip() == ":":
                    continue
            if "<-" in rest:
                # The word after it tells an arrow from a comparison with a negative number.
                self._scan(rest)
                continue
            for word in rest.split():
                if word in known:
                    tokens += known[word]
                elif word[-1] == ":" and (label := word[:-1]).isidentifier():
                    tokens += Token("name", label), _COLON
                elif word.isidentifier():
                    known[word] = found = (Token("name", word),)
                    tokens += found
                else:
                    place = len(tokens)
                    self._scan(word)
                    known[word] = tuple(tokens[place:])

    def _scan(self, text: str) -> None:
        previous = None
        for match in self._pattern.finditer(text):
            if previous and previous.end() == match.start():
                _check_spacing(previous, match, len(self._line_starts))
            self.tokens.append(Token(match.lastgroup or "other", match[0]))
            previous = match


def _check_spacing(left: re.Match[str], right: re.Match[str], line: int) -> None:
    if left.lastgroup in ("name", "number") and right.lastgroup in ("name", "number", "sign"):
        word = quoted(left[0] + left.string[right.start() :].split()[0])
        raise FormatError(
            line, f"{word} is one name to some solvers and several terms to others; add spaces"
        )
