"""A strict reader of the LP format. Where solvers disagree on a meaning, it refuses."""

from collections import deque
from math import inf
from typing import NoReturn

from gmpy2 import mpq

from tolbench_solvers.formats.builder import (
    INFINITIES,
    Bound,
    Column,
    FormatError,
    ModelBuilder,
    bound,
    number,
    quoted,
    sides_of,
)
from tolbench_solvers.formats.lp_tokens import Token, tokens
from tolbench_solvers.model import Model

_SPELLINGS = {
    "minimize": ("minimize", "minimise", "minimum", "min"),
    "maximize": ("maximize", "maximise", "maximum", "max"),
    "rows": ("subject to", "such that", "st", "s.t.", "st.", "lazy constraints"),
    "bounds": ("bounds", "bound"),
    "integer": ("general", "generals", "gen", "integer", "integers"),
    "binary": ("binary", "binaries", "bin"),
    "semi": ("semi-continuous", "semis", "semi"),
    "sos": ("sos",),
    "end": ("end",),
    "unsupported": (
        *("user cuts", "general constraint", "general constraints", "gen cons", "gencons"),
        *("pwlobj", "pwl", "multi-objectives", "scenario"),
    ),
}
SECTIONS = {word: section for section, words in _SPELLINGS.items() for word in words}
_FLIPPED = {"<": ">", ">": "<", "=": "="}


def read_lp(text: str) -> Model[mpq]:
    """The model in `text`, with each number as written. Raises `FormatError`."""
    return _Parser(text).parse()


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = tokens(text)
        self._ahead: deque[Token] = deque()
        self._builder = ModelBuilder()
        self._header_indent = 0
        self._unnamed = 0

    def parse(self) -> Model[mpq]:
        first = self._take()
        sense = SECTIONS.get(first.text.lower())
        if sense not in ("minimize", "maximize"):
            self._fail(first, "Minimize or Maximize")
        self._builder.maximize, self._header_indent = sense == "maximize", first.indent or 0
        self._objective()
        statements = {"rows": self._row, "bounds": self._bound, "sos": self._sos}
        while (section := self._enter_section()) != "end":
            while not self._section_ahead():
                if section in statements:
                    statements[section]()
                else:
                    setattr(self._variable(), section, True)
        if (extra := self._take()).kind != "eof":
            raise FormatError(extra.line, f"{quoted(extra.text)} comes after End")
        return self._builder.finish(extra.line)

    def _peek(self, offset: int = 0) -> Token:
        while len(self._ahead) <= offset:
            self._ahead.append(next(self._tokens, None) or self._ahead[-1])
        return self._ahead[offset]

    def _take(self) -> Token:
        token = self._peek()
        return token if token.kind == "eof" else self._ahead.popleft()

    def _expect(self, kind: str, wanted: str) -> Token:
        if (token := self._take()).kind != kind:
            self._fail(token, wanted)
        return token

    def _fail(self, token: Token, wanted: str) -> NoReturn:
        if token.kind == "eof":
            raise FormatError(token.line, f"the file ends before {wanted}; is it truncated?")
        if token.text in ("[", "^", "*"):
            raise FormatError(token.line, "quadratic terms and products are not supported")
        raise FormatError(token.line, f"expected {wanted}, found {quoted(token.text)}")

    def _section_ahead(self) -> str | None:
        """The section that the next token opens. A variable or row may be named like one."""
        token = self._peek()
        if token.kind == "eof":
            self._fail(token, "End")
        section = SECTIONS.get(token.text.lower()) if token.indent is not None else None
        if not section or token.kind == "phrase":
            return section
        following = self._peek(1)
        if following.kind in ("colon", "sense") or (
            following.kind == "sign" and following.line == token.line
        ):
            return None
        if token.text not in self._builder.columns or following.kind == "eof":
            return section
        if (token.indent or 0) > self._header_indent or following.text.lower() == "free":
            return None
        raise FormatError(token.line, f"{quoted(token.text)} could be a variable or a section")

    def _enter_section(self) -> str:
        section, token = self._section_ahead(), self._take()
        if section == "unsupported":
            raise FormatError(token.line, f"the section {quoted(token.text)} is not supported")
        if section in ("minimize", "maximize"):
            raise FormatError(token.line, "a second objective is not supported")
        if section is None:
            self._fail(token, "+, - or a section such as Subject To")
        self._header_indent = token.indent or 0
        return section

    def _label(self) -> str | None:
        if self._peek().kind in ("name", "number") and self._peek(1).kind == "colon":
            label = self._take().text
            self._take()
            return label
        return None

    def _variable(self) -> Column:
        token = self._expect("name", "a variable")
        if token.text.lower() in (*INFINITIES, "nan"):
            raise FormatError(token.line, f"{quoted(token.text)} is not a finite number")
        return self._builder.column(token.text, token.line)

    def _signed(self, wanted: str) -> tuple[str, int]:
        """The text of a number or an infinity with its sign, and its line."""
        sign = self._take().text if self._peek().kind == "sign" else ""
        token = self._take()
        if token.kind != "number" and token.text.lower() not in INFINITIES:
            self._fail(token, wanted)
        return sign + token.text, token.line

    def _value_then_sense(self) -> bool:
        skip = int(self._peek().kind == "sign")
        token = self._peek(skip)
        is_value = token.kind == "number" or token.text.lower() in INFINITIES
        return is_value and self._peek(skip + 1).kind == "sense"

    def _sense(self) -> str:
        text = self._expect("sense", "+, -, <=, >= or =").text
        return text.replace("=", "") or "="

    def _terms(self, constants: bool) -> tuple[dict[int, mpq], mpq]:
        """A linear expression. Repeats of a variable add up, as they do in every solver."""
        terms: dict[int, mpq] = {}
        constant, first = mpq(0), True
        while self._peek().kind == "sign" or (first and self._term_ahead()):
            first, value = False, mpq(1)
            while self._peek().kind == "sign":
                value = -value if self._take().text == "-" else value
            if self._peek().kind == "number":
                token = self._take()
                value *= number(token.text, token.line)
                if not self._variable_ahead():
                    if self._peek().kind in ("other", "eof"):
                        self._fail(self._peek(), "a variable")
                    if value and not constants:
                        problem = "solvers disagree on a constant left of the comparison"
                        raise FormatError(token.line, f"{problem}; move it to the right")
                    constant += value
                    continue
            elif not self._variable_ahead():
                self._fail(self._peek(), "a term")
            index = self._variable().index
            terms[index] = terms.get(index, mpq(0)) + value
        return terms, constant

    def _term_ahead(self) -> bool:
        return self._peek().kind in ("number", "name") and not self._section_ahead()

    def _variable_ahead(self) -> bool:
        token = self._peek()
        if token.kind != "name" or token.indent is None:
            return token.kind == "name"
        # A long expression may wrap just before a variable that is named like a section.
        wrapped = token.indent > self._header_indent and self._peek(1).kind in ("sign", "sense")
        return wrapped or not self._section_ahead()

    def _objective(self) -> None:
        if self._peek().kind == "phrase" and self._peek().text == "multi-objectives":
            raise FormatError(self._peek().line, "several objectives are not supported")
        self._label()
        terms, self._builder.offset = self._terms(constants=True)
        for column in self._builder.columns.values():
            column.cost = terms[column.index]

    def _row(self) -> None:
        line = self._peek().line
        self._unnamed += 1
        name = self._label() or f"R{self._unnamed}"
        condition = self._condition()
        left = None
        if self._value_then_sense() and not self._constant_row_ahead():
            left = bound(*self._signed("a number")), _FLIPPED[self._sense()]
        terms, _ = self._terms(constants=False)
        sense = self._sense()
        lower, upper = sides_of(sense, bound(*self._signed("a number on the right-hand side")))
        if left:
            if {left[1], sense} != {"<", ">"}:
                raise FormatError(line, "the two comparisons of a range must point the same way")
            lower, upper = (left[0], upper) if sense == "<" else (lower, left[0])
        after = self._peek()
        if after.indent is None and after.kind != "eof" and self._peek(1).kind != "colon":
            self._fail(after, "the row to end after its right-hand side")
        self._builder.add_row(name, terms, (lower, upper), line, condition)

    def _constant_row_ahead(self) -> bool:
        """Whether this is `0 <= 5`, a row without variables, rather than the start of a range."""
        offset = 2 + int(self._peek().kind == "sign")
        offset += int(self._peek(offset).kind == "sign")
        return self._peek(offset).kind == "number" and self._peek(offset + 1).indent is not None

    def _condition(self) -> tuple[int, int] | None:
        if self._peek(3).kind != "arrow" or self._peek(1).kind != "sense":
            return None
        switch, sense = self._variable(), self._sense()
        token, arrow = self._expect("number", "0 or 1"), self._take()
        value = number(token.text, token.line)
        if arrow.text != "->":
            raise FormatError(arrow.line, f"an indicator with {arrow.text} is not supported")
        if sense != "=" or value not in (0, 1):
            raise FormatError(token.line, "an indicator must start `binary = 0` or `binary = 1`")
        return switch.index, int(value)

    def _bound(self) -> None:
        line = self._peek().line
        limits: list[tuple[str, Bound]] = []
        if self._peek().kind != "name" or self._value_then_sense():
            value = bound(*self._signed("a bound"))
            limits.append((_FLIPPED[self._sense()], value))
        column = self._variable()
        if not limits and self._peek().text.lower() == "free":
            self._take()
            limits = [(">", -inf), ("<", inf)]
        elif not limits or self._peek().kind == "sense":
            limits.append((self._sense(), bound(*self._signed("a bound"))))
        if len(limits) == 2 and {sense for sense, _ in limits} != {"<", ">"}:
            raise FormatError(line, "the two comparisons of a bound must point the same way")
        column.line = line
        for sense, value in limits:
            if sense != "<":
                column.lower = value
            if sense != ">":
                column.upper = value

    def _sos(self) -> None:
        line = self._peek().line
        self._unnamed += 1
        name = self._label() or f"SOS{self._unnamed}"
        kind = self._take()
        if kind.text.upper() not in ("S1", "S2"):
            self._fail(kind, "S1 or S2")
        self._expect("colons", "::")
        members = []
        while self._peek(1).kind == "colon" and self._peek(2).kind in ("number", "sign"):
            column = self._variable()
            self._take()
            members.append((column.index, number(*self._signed("a weight"))))
        self._builder.add_sos(name, int(kind.text[1]), members, line)
