"""A strict reader of the LP format. Where solvers disagree on a meaning, it refuses."""

from math import inf
from typing import NoReturn

from gmpy2 import mpq

from tolbench_solvers.collector import collector_paused
from tolbench_solvers.formats.builder import (
    INFINITIES,
    ONE,
    ZERO,
    Bound,
    Column,
    FormatError,
    ModelBuilder,
    Numbers,
    quoted,
    sides_of,
)
from tolbench_solvers.formats.lp_tokens import TokenList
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
_NOT_FINITE = (*INFINITIES, "nan")
_MINUS_ONE = -ONE


def read_lp(text: str, strict_rows: list[str] | None = None) -> Model[mpq]:
    """The model in `text`, with each number as written. Raises `FormatError`.

    The format reads `<` as `<=`. The names of the rows written so are added to `strict_rows`.
    """
    with collector_paused():
        parser = _Parser(text)
        model = parser.parse()
    if strict_rows is not None:
        strict_rows += parser.strict_rows
    return model


class _Parser:
    """`_at` is the place of the next token. It never moves past the first `eof`."""

    def __init__(self, text: str) -> None:
        source = TokenList(text)
        self._tokens, self._indents, self._line = source.tokens, source.indents, source.line
        self._token_error = source.error
        self._at = 0
        self._builder = ModelBuilder()
        self._numbers = Numbers()
        self._coefficients: tuple[dict[str, mpq], dict[str, mpq]] = {}, {}  # after + and after -
        self._header_indent = 0
        self._unnamed = 0
        self.strict_rows: list[str] = []

    def parse(self) -> Model[mpq]:
        try:
            self._sections()
        except IndexError:
            # A token's error waits until it is reached, so that an earlier error comes first.
            if self._token_error:
                raise self._token_error from None
            raise
        self._tokens.clear()
        self._indents.clear()
        return self._builder.finish(self._line(self._at))

    def _sections(self) -> None:
        sense = SECTIONS.get(self._tokens[0].text.lower())
        if sense not in ("minimize", "maximize"):
            self._fail("Minimize or Maximize")
        self._builder.maximize = sense == "maximize"
        self._at, self._header_indent = 1, self._indents[0]
        self._objective()
        statements = {"rows": self._row, "bounds": self._bound, "sos": self._sos}
        while (section := self._enter_section()) != "end":
            statement = statements.get(section)
            while not self._section_ahead():
                if statement:
                    statement()
                else:
                    setattr(self._variable(), section, True)
        if (extra := self._tokens[self._at]).kind != "eof":
            self._refuse(f"{quoted(extra.text)} comes after End")

    def _kind(self, offset: int = 0) -> str:
        return self._tokens[self._at + offset].kind

    def _expect(self, kind: str, wanted: str) -> str:
        token = self._tokens[self._at]
        if token.kind != kind:
            self._fail(wanted)
        self._at += 1
        return token.text

    def _refuse(self, problem: str, offset: int = 0) -> NoReturn:
        raise FormatError(self._line(self._at + offset), problem)

    def _fail(self, wanted: str) -> NoReturn:
        token = self._tokens[self._at]
        if token.kind == "eof":
            self._refuse(f"the file ends before {wanted}; is it truncated?")
        if token.text in ("[", "^", "*"):
            self._refuse("quadratic terms and products are not supported")
        self._refuse(f"expected {wanted}, found {quoted(token.text)}")

    def _section_ahead(self) -> str | None:
        """The section that the next token opens. A variable or row may be named like one."""
        at = self._at
        token = self._tokens[at]
        if token.kind == "eof":
            self._fail("End")
        section = SECTIONS.get(token.text.lower()) if at in self._indents else None
        if not section or token.kind == "phrase":
            return section
        following = self._tokens[at + 1]
        if following.kind in ("colon", "sense") or (
            following.kind == "sign" and at + 1 not in self._indents
        ):
            return None
        if token.text not in self._builder.columns or following.kind == "eof":
            return section
        if self._indents[at] > self._header_indent or following.text.lower() == "free":
            return None
        self._refuse(f"{quoted(token.text)} could be a variable or a section")

    def _enter_section(self) -> str:
        section = self._section_ahead()
        if section == "unsupported":
            self._refuse(f"the section {quoted(self._tokens[self._at].text)} is not supported")
        if section in ("minimize", "maximize"):
            self._refuse("a second objective is not supported")
        if section is None:
            self._fail("+, - or a section such as Subject To")
        self._header_indent = self._indents[self._at]
        self._at += 1
        return section

    def _label(self) -> str | None:
        token = self._tokens[self._at]
        if token.kind in ("name", "number") and self._tokens[self._at + 1].kind == "colon":
            self._at += 2
            return token.text
        return None

    def _variable(self) -> Column:
        name = self._expect("name", "a variable")
        if column := self._builder.columns.get(name):
            return column
        if name.lower() in _NOT_FINITE:
            self._refuse(f"{quoted(name)} is not a finite number", -1)
        return self._builder.column(name, self._line(self._at - 1))

    def _signed(self, wanted: str) -> str:
        """The text of a number or an infinity with its sign."""
        sign, token = "", self._tokens[self._at]
        if token.kind == "sign":
            self._at += 1
            sign, token = token.text, self._tokens[self._at]
        if token.kind != "number" and token.text.lower() not in INFINITIES:
            self._fail(wanted)
        self._at += 1
        return sign + token.text

    def _limit(self, wanted: str) -> Bound:
        return self._numbers.bound(self._signed(wanted), self._line(self._at - 1))

    def _value_then_sense(self) -> bool:
        at = self._at
        if self._tokens[at].kind == "sign":
            at += 1
        token = self._tokens[at]
        is_value = token.kind == "number" or token.text.lower() in INFINITIES
        return is_value and self._tokens[at + 1].kind == "sense"

    def _sense(self) -> str:
        return self._expect("sense", "+, -, <=, >= or =").replace("=", "") or "="

    def _terms(self, constants: bool) -> tuple[dict[int, mpq], mpq]:
        """A linear expression. Repeats of a variable add up, as they do in every solver."""
        # Most of a file passes through this loop, so it keeps its place in a local.
        tokens, indents, columns, at = self._tokens, self._indents, self._builder.columns, self._at
        terms: dict[int, mpq] = {}
        constant, token = ZERO, tokens[at]
        more = token.kind == "sign" or self._term_ahead()
        while more:
            negative = False
            while token.kind == "sign":
                if token.text == "-":
                    negative = not negative
                at += 1
                token = tokens[at]
            if has_number := token.kind == "number":
                value = self._coefficients[negative].get(token.text)
                if value is None:
                    value = self._new_coefficient(at, negative)
                at += 1
                token = tokens[at]
            else:
                value = _MINUS_ONE if negative else ONE
            self._at = at
            if token.kind == "name" and (at not in indents or self._line_starts_with_variable()):
                index = (columns.get(token.text) or self._variable()).index
                terms[index] = terms[index] + value if index in terms else value
                at += 1
                token = tokens[at]
            elif not has_number:
                self._fail("a term")
            elif token.kind in ("other", "eof"):
                self._fail("a variable")
            elif value and not constants:
                problem = "solvers disagree on a constant left of the comparison"
                self._refuse(f"{problem}; move it to the right", -1)
            else:
                constant += value
            more = token.kind == "sign"
        self._at = at
        return terms, constant

    def _new_coefficient(self, at: int, negative: bool) -> mpq:
        text = self._tokens[at].text
        size = self._numbers.finite(text, self._line(at))
        value = self._coefficients[negative][text] = -size if negative else size
        return value

    def _term_ahead(self) -> bool:
        return self._kind() in ("number", "name") and not self._section_ahead()

    def _line_starts_with_variable(self) -> bool:
        # A long expression may wrap just before a variable that is named like a section.
        indented = self._indents[self._at] > self._header_indent
        return (indented and self._kind(1) in ("sign", "sense")) or not self._section_ahead()

    def _objective(self) -> None:
        if self._kind() == "phrase" and self._tokens[self._at].text == "multi-objectives":
            self._refuse("several objectives are not supported")
        self._label()
        terms, self._builder.offset = self._terms(constants=True)
        for column in self._builder.columns.values():
            column.cost = terms[column.index]

    def _row(self) -> None:
        tokens, line = self._tokens, self._line(self._at)
        self._unnamed += 1
        name = self._label() or f"R{self._unnamed}"
        condition = left = None
        if tokens[self._at + 3].kind == "arrow" and self._kind(1) == "sense":
            condition = self._condition()
        if self._value_then_sense() and not self._constant_row_ahead():
            left = self._limit("a number"), _FLIPPED[self._sense()]
        terms, _ = self._terms(constants=False)
        if tokens[self._at].text in ("<", ">"):
            self.strict_rows.append(name)
        sense = self._sense()
        lower, upper = sides_of(sense, self._limit("a number on the right-hand side"))
        if left:
            if {left[1], sense} != {"<", ">"}:
                raise FormatError(line, "the two comparisons of a range must point the same way")
            lower, upper = (left[0], upper) if sense == "<" else (lower, left[0])
        at = self._at
        if tokens[at].kind != "eof" and at not in self._indents and self._kind(1) != "colon":
            self._fail("the row to end after its right-hand side")
        self._builder.add_row(name, terms, (lower, upper), line, condition)

    def _constant_row_ahead(self) -> bool:
        """Whether this is `0 <= 5`, a row without variables, rather than the start of a range."""
        offset = 2 + int(self._kind() == "sign")
        offset += int(self._kind(offset) == "sign")
        return (
            self._kind(offset) == "number"
            and self._kind(offset + 1) != "eof"
            and self._at + offset + 1 in self._indents
        )

    def _condition(self) -> tuple[int, int]:
        switch, sense = self._variable(), self._sense()
        line = self._line(self._at)
        value = self._numbers.finite(self._expect("number", "0 or 1"), line)
        if (arrow := self._expect("arrow", "->")) != "->":
            self._refuse(f"an indicator with {arrow} is not supported", -1)
        if sense != "=" or value not in (0, 1):
            raise FormatError(line, "an indicator must start `binary = 0` or `binary = 1`")
        return switch.index, int(value)

    def _bound(self) -> None:
        line = self._line(self._at)
        limits: list[tuple[str, Bound]] = []
        if self._kind() != "name" or self._value_then_sense():
            value = self._limit("a bound")
            limits.append((_FLIPPED[self._sense()], value))
        column = self._variable()
        if not limits and self._tokens[self._at].text.lower() == "free":
            self._at += 1
            limits = [(">", -inf), ("<", inf)]
        elif not limits or self._kind() == "sense":
            limits.append((self._sense(), self._limit("a bound")))
        if len(limits) == 2 and {limits[0][0], limits[1][0]} != {"<", ">"}:
            raise FormatError(line, "the two comparisons of a bound must point the same way")
        column.line = line
        for sense, value in limits:
            if sense != "<":
                column.lower = value
            if sense != ">":
                column.upper = value

    def _sos(self) -> None:
        line = self._line(self._at)
        self._unnamed += 1
        name = self._label() or f"SOS{self._unnamed}"
        kind = self._tokens[self._at].text
        if kind.upper() not in ("S1", "S2"):
            self._fail("S1 or S2")
        self._at += 1
        self._expect("colons", "::")
        members = []
        while self._kind(1) == "colon" and self._kind(2) in ("number", "sign"):
            column = self._variable()
            self._at += 1
            weight = self._numbers.finite(self._signed("a weight"), self._line(self._at - 1))
            members.append((column.index, weight))
        self._builder.add_sos(name, int(kind[1]), members, line)
