"""`add_split`: a safe split of an expression, added to a modelling library's model."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from tolbench import defaults
from tolbench.advice.expression import Expression, exact_number, read_expression, split_of
from tolbench.advice.gap_request import GapRequest
from tolbench.advice.wording.added_split import UNLESS_A_DIFFERENCE, no_safe_gap
from tolbench.audit.parameters import Params, chosen_parameters, documented_for
from tolbench.errors import InputError, known_name
from tolbench.inputs.libraries import library_of
from tolbench.partition.core import encode
from tolbench.partition.intervals import INTEGER_STEP, partition
from tolbench.partition.safe_split import ENCODINGS_TRIED
from tolbench.partition.split import EQUALS, Split
from tolbench_solvers import Model
from tolbench_solvers.errors import SettingError

_ROOM_NOISE = 1e-15
"""The room is rounded down, so an ε that was meant to fill it may exceed it by this share."""


@dataclass(frozen=True)
class AddedSplit:
    """`binaries[k]` is 1 exactly when the expression lies in `intervals[k]`, from the left."""

    binaries: list[Any]
    intervals: list[tuple[float, float]]
    eps: float
    encoding: str
    name: str
    """What the names of the new variables and rows start with."""
    note: str = ""
    """Any assumption that the gap needs besides the solver's tolerances."""


def add_split(
    model: object,
    expression: object,
    at: float | Iterable[float],
    *,
    solver: str | None = None,
    equal: str = defaults.EQUAL,
    eps: float | None = None,
    encoding: str | None = None,
    lower: float | None = None,
    upper: float | None = None,
    params: Params | None = None,
    name: str | None = None,
) -> AddedSplit:
    """Add binaries that say on which side of `at` an expression lies, with a gap that is safe.

    Nothing is solved. Values inside a gap become infeasible.

    Args:
        model: A model of PuLP, Pyomo, gurobipy, highspy, PySCIPOpt, linopy, MathOpt or pywraplp.
        expression: A variable or linear expression of that model.
        at: What it is compared with: a breakpoint, or several in increasing order.
        solver: The solver to be safe on. By default the model's own, or else any built-in one.
        equal: Where x = a belongs: in an interval of its "own", or in the one "below" or "above".
        eps: The gap that you need. By default, the smallest that is safe.
        encoding: "hull" or "staged". By default `hull`, unless it needs a much wider gap.
        lower: A lower bound on the expression, if its variables' bounds give none or a loose one.
            The split enforces it.
        upper: The same, from above.
        params: The solver's parameter file, or a mapping of its parameters.
        name: What the names of the new variables and rows start with.

    Returns:
        The binaries from left to right, and the gap.

    Raises:
        InputError: The expression is unbounded or not linear, or no safe gap fits; the message
            says what would help. The model is then unchanged.
    """
    library = library_of(model)
    equal = known_name("place for x = a", equal, EQUALS)
    encodings = [known_name("encoding", encoding, ENCODINGS_TRIED)] if encoding else ENCODINGS_TRIED
    linear = read_expression(library, expression)
    split = split_of(linear, at, equal=equal, lower=lower, upper=upper)
    eps = _checked_eps(split, eps)
    own = chosen_parameters(params, solver, library.parameters())
    try:
        tolerances = documented_for(own.solver).tolerances(own.values)
    except SettingError as error:
        raise InputError(f"params: {error}") from None

    request = GapRequest(linear.terms, split, own.solver, tolerances, encodings, eps)
    option = request.option()
    if option is None:
        raise InputError(no_safe_gap(request, request.shortfall()))
    eps = eps or option.bound
    core = encode(partition("gap", split, eps, None), option.encoding)

    name = name or f"split{library.size()}"
    added = _add_to_model(core.model, linear, name)
    shift = linear.exact_constant
    return AddedSplit(
        binaries=added[: core.selectors.binaries],
        intervals=[(float(low + shift), float(high + shift)) for low, high in core.parts.intervals],
        eps=eps,
        encoding=option.encoding,
        name=name,
        note=UNLESS_A_DIFFERENCE if option.is_direct else "",
    )


def _checked_eps(split: Split, eps: float | None) -> float | None:
    """An integer's gap is its step, which rules out no value that a smaller ε would keep."""
    if eps is None:
        return INTEGER_STEP if split.integer else None
    exact = exact_number(eps, "eps")
    if split.integer and exact > INTEGER_STEP:
        raise InputError(f"the expression is an integer, so its gap is the step of 1, not {eps!r}")
    if not 0 < exact <= split.room * (1 + _ROOM_NOISE):
        raise InputError(f"eps must be positive and at most {split.room:g} here, not {eps!r}")
    return INTEGER_STEP if split.integer else min(float(eps), split.room)


def _add_to_model(core: Model[float], expression: Expression, name: str) -> list[Any]:
    """Add the core's selectors and rows, with the expression as x, and return the selectors."""
    library = expression.library
    if library.has_row(f"{name}_{core.rows[0].name}"):
        raise InputError(f"the model already has a split called {name!r}")
    added = [library.add_variable(v._replace(name=f"{name}_{v.name}")) for v in core.variables[1:]]
    for row in core.rows:
        body: list[tuple[Any, float]] = []
        for column, weight in zip(row.columns, row.coefficients, strict=True):
            if column == 0:
                for handle, (_, a) in zip(expression.handles, expression.terms, strict=True):
                    body.append((handle, weight * a))
            else:
                body.append((added[column - 1], weight))
        for sense, side in row.sides():
            library.add_row(f"{name}_{row.name}", body, sense, side)
    return added
