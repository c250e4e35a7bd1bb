"""`add_split`: a split of an expression, added to a modelling library's model."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from math import inf, ulp
from typing import Any

from tolbench import defaults
from tolbench.advice.expression import Expression, exact_number, read_expression, split_of
from tolbench.advice.gap_request import GapRequest
from tolbench.advice.tiny_gaps import without_tiny_coefficients
from tolbench.advice.wording import added_split as say
from tolbench.audit.parameters import Params, chosen_parameters, documented_for, unused_parameters
from tolbench.errors import InputError, known_name
from tolbench.inputs.libraries import library_of
from tolbench.partition.core import encode
from tolbench.partition.intervals import INTEGER_STEP, partition
from tolbench.partition.safe_split import ENCODINGS_TRIED, Option
from tolbench.partition.split import EQUALS, Split
from tolbench.printing import printable
from tolbench_solvers import Model, Row
from tolbench_solvers.errors import SettingError

_ROOM_NOISE = 1e-15
"""The room is rounded down, so an ε that was meant to fill it may exceed it by this share."""
_LARGE_SHARE = 0.01
"""A gap above this share of the split's scale may well rule out a value that the data needs."""


@printable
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
    """What it warned of, and any assumption that the gap needs besides the tolerances."""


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
    checked: bool = False,
) -> AddedSplit:
    """Add binaries that say on which side of `at` an expression lies.

    The gap is safe for the split alone. Other rows of the model, also those added later, can
    defeat it: call `assert_sound` on the finished model to catch that.

    Nothing is solved. Values inside a gap become infeasible. A `UserWarning` says so if the gap
    that it chose is large, and also if it turned to the `staged` encoding unasked.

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
        checked: Take any positive `eps`, safe or not. The model must then be solved by
            `solve_model`, since a solver alone may misread the split.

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
    eps = _valid_eps(split, eps)
    own = chosen_parameters(params, solver, library.parameters())
    for given, meant in unused_parameters(own).items():
        if meant:
            warnings.warn(f"params: {given} is not used; did you mean {meant}?", stacklevel=2)
    try:
        tolerances = documented_for(own.solver).tolerances(own.values)
    except SettingError as error:
        raise InputError(f"params: {error}") from None

    if checked:
        option = Option(encodings[0], _least_eps_in_doubles(split, eps))
        eps = option.bound
    else:
        request = GapRequest(linear.terms, split, own.solver, tolerances, encodings, eps)
        if (safe := request.option()) is None:
            raise InputError(say.no_safe_gap(request, request.shortfall()))
        option = safe
    name = name or f"split{library.size()}"
    surprises = _surprises(split, linear, option, asked_eps=eps, asked_encoding=encoding)
    if surprises:
        # Before the model changes, since a program may turn warnings into errors.
        warnings.warn(f"{name}: {' '.join(surprises)}", stacklevel=2)

    eps = eps or option.bound
    core = encode(partition("gap", split, eps, None), option.encoding)
    rows = core.model.rows
    if checked:
        binaries = core.selectors.binaries
        rows = tuple(new for row in rows for new in without_tiny_coefficients(row, binaries))
    if option.encoding == "staged":
        rows += _bound_rows(split, lower, upper)
    added = _add_to_model(core.model._replace(rows=rows), linear, name)
    shift = linear.exact_constant
    assumptions = [say.UNLESS_A_DIFFERENCE] if option.is_direct else []
    if checked:
        assumptions.append(say.ONLY_IF_CHECKED)
    return AddedSplit(
        binaries=added[: core.selectors.binaries],
        intervals=[(float(low + shift), float(high + shift)) for low, high in core.parts.intervals],
        eps=eps,
        encoding=option.encoding,
        name=name,
        note=" ".join([*surprises, *assumptions]),
    )


def _least_eps_in_doubles(split: Split, eps: float | None) -> float:
    """`eps`, unless adding it to a breakpoint would change nothing."""
    if eps is None:
        raise InputError("checked=True needs eps, the gap that you mean")
    return max(eps, *(ulp(a) for a in split.breakpoints))


def _surprises(
    split: Split,
    linear: Expression,
    option: Option,
    *,
    asked_eps: float | None,
    asked_encoding: str | None,
) -> list[str]:
    """A sentence for each choice that the caller left to us, and may not expect."""
    sentences = []
    if asked_eps is None and option.bound > _LARGE_SHARE * _scale(split, linear.constant):
        breakpoints = [a + linear.constant for a in split.breakpoints]
        sentences.append(say.large_gap(option.bound, breakpoints))
    if option.encoding == "staged" and not asked_encoding:
        sentences.append(say.STAGED_UNASKED)
    return sentences


def _scale(split: Split, constant: float) -> float:
    """The smallest of the domain, the breakpoints and the steps between them.

    A breakpoint near 0 counts as 1, since data comes in units of about that size.
    """
    sizes = [max(1.0, abs(a + constant)) for a in split.breakpoints]
    steps = [b - a for a, b in pairwise(split.breakpoints)]
    return min(split.upper - split.lower, *sizes, *steps)


def _bound_rows(split: Split, lower: float | None, upper: float | None) -> tuple[Row[float], ...]:
    """The bounds that the user gave. The rows of `staged` alone let x pass them by a unit."""
    rows = []
    if lower is not None:
        rows.append(Row("x_lower", (0,), (1.0,), split.lower, inf))
    if upper is not None:
        rows.append(Row("x_upper", (0,), (1.0,), -inf, split.upper))
    return tuple(rows)


def _valid_eps(split: Split, eps: float | None) -> float | None:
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
