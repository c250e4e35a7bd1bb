"""The interface to a modelling library, and what all libraries share."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from math import inf, isfinite, isnan
from typing import Any, ClassVar, NamedTuple

from tolbench.errors import InputError
from tolbench.inputs.own_run import OwnRun
from tolbench.inputs.parameter_file import Parameters
from tolbench.inputs.solutions.solution import EXACT, Digits, Entry, Solution, without_its_claim
from tolbench_solvers import (
    Indicator,
    Kind,
    Model,
    Row,
    Sos,
    Status,
    Variable,
)
from tolbench_solvers.result import WITHOUT_A_POINT

Terms = Iterable[tuple[Any, float]]
"""The library's own variables, each with its coefficient."""
_INFINITE = 1e20
"""A bound or side of this size or more is infinite, as it is in a model file."""
_SMALLEST_GAP_DIVISOR = 1e-10
"""It keeps the relative gap finite where the objective is 0."""


class Linear(NamedTuple):
    terms: Terms
    constant: float = 0.0


class Constraint(NamedTuple):
    name: str
    terms: Terms
    lower: float | None
    upper: float | None
    switch: Any = None
    """The binary of an indicator constraint."""
    active: int = 1


class Group(NamedTuple):
    """A special ordered set, whose `members` have their weights."""

    name: str
    order: int
    members: Terms


class General(NamedTuple):
    """`result` is one of `formats.general.FUNCTIONS` of the `operands` and `numbers`."""

    name: str
    kind: str
    result: Any
    operands: Sequence[Any]
    numbers: Sequence[float] = ()


class Library(ABC):
    """One live model. Only `add_variable` and `add_row` may change it."""

    title: ClassVar[str]
    to_get_a_solution: ClassVar[str] = "solve it after its last change, or pass values"

    def __init__(self, model: Any) -> None:
        self.model = model
        self.handles: list[Any] = []
        """The library's variables by column, once `read` has run."""
        self.columns: dict[Hashable, int] = {}
        self.caveat = ""
        """What an audit should say of how the model was read."""

    @abstractmethod
    def name(self) -> str: ...

    @abstractmethod
    def variables(self) -> Iterable[Any]: ...

    def key(self, handle: Any) -> Hashable:
        """What identifies a variable, since names can be missing or repeated."""
        return id(handle)

    def owns(self, handle: Any) -> bool:
        """Whether a variable is this model's. Another's may have the same `key`."""
        return True

    def own(self, terms: Terms) -> list[tuple[Any, float]]:
        """Refuses terms that hold a variable of another model."""
        pairs = list(terms)
        if not all(self.owns(handle) for handle, _ in pairs):
            raise of_another_model()
        return pairs

    @abstractmethod
    def describe(self, handle: Any) -> Variable[float]: ...

    def name_of(self, handle: Any) -> str:
        """For a message. It may be slow."""
        return self.describe(handle).name or "its unnamed variable"

    @abstractmethod
    def objective(self) -> tuple[Linear, bool]:
        """And whether it is maximised."""

    @abstractmethod
    def constraints(self) -> Iterable[Constraint | Group]:
        """Every one. Raises the error of `cannot_take` for any other kind."""

    def general_constraints(self) -> Iterable[General]:
        """Those that `constraints` leaves out, since they must be rewritten."""
        return ()

    @abstractmethod
    def solution(self) -> Solution | None:
        """What the model holds, after `read`. None if it has not been solved."""

    def solution_from(self, result: object) -> Solution | None:
        """For a library whose solve returns the answer. None if `result` is no such thing."""
        return None

    def parameters(self) -> Parameters:
        """The solver, if the model knows it, and its tolerances and gaps in force."""
        return Parameters("", {})

    def own_run(self, model: Model[Any]) -> OwnRun:
        """`model` is what was read."""
        return OwnRun(self.parameters().solver)

    @abstractmethod
    def linear(self, expression: Any) -> Linear:
        """A variable or linear expression of this model, which is about to be added to."""

    @abstractmethod
    def size(self) -> int:
        """A count that is quick to get, and that each split raises."""

    def has_row(self, name: str) -> bool:
        """For a library that refuses a repeated name."""
        return False

    def narrowing(self) -> str:
        """What may have made the solver rule out points that the model allows, if anything did."""
        return ""

    @abstractmethod
    def add_variable(self, variable: Variable[float]) -> Any:
        """A binary or an integer."""

    @abstractmethod
    def add_row(self, name: str, terms: Terms, sense: str, side: float) -> None: ...

    def cannot_take(self, what: str) -> InputError:
        return InputError(f"this {self.title} model has {what}, which tolbench cannot take")

    def read(self) -> Model[float]:
        for handle in self.variables():
            self._column(handle)
        rows: list[Row[float]] = []
        indicators: list[Indicator[float]] = []
        sets: list[Sos[float]] = []
        for number, item in enumerate(self.constraints(), 1):
            name = item.name or f"constraint_{number}"
            if isinstance(item, Group):
                columns, weights = self._summed(item.members, name)
                sets.append(Sos(name, item.order, columns, weights))
                continue
            columns, coefficients = self._summed(item.terms, name)
            lower, upper = _ends(item.lower, item.upper, name)
            row = Row(name, columns, coefficients, lower, upper)
            if item.switch is None:
                rows.append(row)
            else:
                indicators.append(Indicator(self._column(item.switch), item.active, row))
        (terms, offset), maximize = self.objective()
        columns, coefficients = self._summed(terms, "the objective")
        costs = dict(zip(columns, coefficients, strict=True))
        if not self.handles:
            raise InputError(f"this {self.title} model has no variables")
        if not isfinite(offset):
            raise InputError(f"the objective's constant is {offset}")
        return Model(
            tuple(self.variable(handle, j) for j, handle in enumerate(self.handles)),
            tuple(costs.get(j, 0.0) for j in range(len(self.handles))),
            tuple(rows),
            tuple(indicators),
            tuple(sets),
            offset=float(offset),
            maximize=maximize,
        )

    def variable(self, handle: Any, column: int = 0) -> Variable[float]:
        """`describe`, in our conventions."""
        name, lower, upper, kind = self.describe(handle)
        name = name or f"variable_{column + 1}"
        lower, upper = _ends(lower, upper, name)
        if kind is Kind.BINARY or (kind is Kind.INTEGER and lower >= 0 and upper <= 1):
            return Variable(name, max(lower, 0.0), min(upper, 1.0), Kind.BINARY)
        return Variable(name, lower, upper, kind)

    def held(
        self,
        status: Status,
        values: Iterable[float | None],
        digits: Digits = EXACT,
        gap: float = 0.0,
    ) -> Solution:
        """`values` go by column. A claim of infeasibility or unboundedness has none."""
        solver, parameters = self.parameters()
        is_claim = status in WITHOUT_A_POINT
        pairs = () if is_claim else enumerate(values)
        entries = [Entry(j, repr(float(value))) for j, value in pairs if value is not None]
        gap = gap if isfinite(gap) else 0.0
        held = Solution(solver, status, entries, digits=digits, gap=gap, parameters=parameters)
        narrowing = self.narrowing()
        return without_its_claim(held, narrowing) if narrowing else held

    def _column(self, handle: Any) -> int:
        column = self.columns.setdefault(self.key(handle), len(self.handles))
        if column == len(self.handles):
            self.handles.append(handle)
        return column

    def _summed(self, terms: Terms, name: str) -> tuple[tuple[int, ...], tuple[float, ...]]:
        summed: dict[int, float] = {}
        for handle, coefficient in terms:
            column = self._column(handle)
            summed[column] = summed.get(column, 0.0) + float(coefficient)
        if not all(map(isfinite, summed.values())):
            raise InputError(f"{name} has a coefficient that is not finite")
        return tuple(summed), tuple(summed.values())


def of_another_model() -> InputError:
    return InputError("the expression holds a variable of another model")


def only_a_relaxation(setting: str) -> InputError:
    return InputError(f"only the LP relaxation was solved, under {setting}; solve the MIP first")


def _ends(lower: float | None, upper: float | None, name: str) -> tuple[float, float]:
    """Bounds or sides as doubles, in which a missing or huge one is infinite."""
    low = -inf if lower is None else float(lower)
    high = inf if upper is None else float(upper)
    if isnan(low) or isnan(high) or low >= _INFINITE or high <= -_INFINITE:
        raise InputError(f"{name} has the limits {low} and {high}")
    if low <= -_INFINITE:
        low = -inf
    if high >= _INFINITE:
        high = inf
    return low, high


def by_sense(sense: str, side: float) -> tuple[float | None, float | None]:
    """The lower and upper side of a row whose sense starts with <, > or =."""
    lower = None if sense[0] == "<" else side
    upper = None if sense[0] == ">" else side
    return lower, upper


def sides_with_infinity(sense: str, side: float) -> tuple[float, float]:
    """The same, for a library that takes an infinity for a missing side."""
    lower = -inf if sense == "<=" else side
    upper = inf if sense == ">=" else side
    return lower, upper


def compared(body: Any, sense: str, side: float) -> Any:
    """The library's own constraint, made with its comparison operators."""
    if sense == "=":
        return body == side
    if sense == ">=":
        return body >= side
    return body <= side


def relative_gap(objective: float, bound: float) -> float:
    return abs(objective - bound) / max(abs(objective), _SMALLEST_GAP_DIVISOR)
