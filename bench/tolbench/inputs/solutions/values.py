"""Matches a solution with a model: a value for each column, and how far printing moved it."""

from collections.abc import Sequence
from math import fsum, isfinite
from typing import Any, NamedTuple

from tolbench.formatting import counted, figure, some
from tolbench.inputs.solutions.digits import apparent_digits, decimal_places, longest, uncertainty
from tolbench.inputs.solutions.names import OTHER_MODEL, by_column
from tolbench.inputs.solutions.solution import EXACT, BadSolution, Digits, Solution
from tolbench.inputs.solutions.unlisted import added_by_a_writer, choose, fill_in
from tolbench_solvers import Model
from tolbench_solvers.model import INTEGRAL_KINDS
from tolbench_solvers.result import WITHOUT_A_POINT

UNKNOWN_VALUE = 1e30
"""The uncertainty of a value that is not given."""
_LARGEST = 1e100
"""A value of greater size is refused as a mistake in the file."""
_OBJECTIVE_SHARE = 1e-4
"""A reported objective is another model's if it is off by more than this share of the terms.

The share is wide, since smaller errors are for the judge to find, and are not bad input.
"""
_FEWEST_OBJECTIVE_DIGITS = 10
"""GLPK prints this many significant digits of an objective."""
_CBC_OBJECTIVE_PLACES = 8
"""CBC prints an objective to this many decimal places, whatever its size."""
_CBC_OBJECTIVE_ERROR = 5e-9
"""Half a unit in the last of those places."""


class Values(NamedTuple):
    values: list[float]
    uncertainty: list[float]
    objective: float
    objective_uncertainty: float
    digits: Digits
    taken_as_zero: int
    """How many variables a list of unknown origin leaves out."""
    only_integers: bool


def match(
    model: Model[Any],
    solution: Solution,
    strict: bool = False,
    choices: Sequence[tuple[int, ...]] = (),
) -> Values | None:
    """None for a claim that has no point. Raises `BadSolution` if it is not of this model.

    `choices` are groups of binaries that the reader added, and that the solver never saw.
    """
    variables = model.variables
    if solution.columns not in (None, len(variables)):
        sizes = f"{counted(solution.columns or 0, 'column')}, and the model {len(variables):,}"
        raise BadSolution(f"it has {sizes}; {OTHER_MODEL}")
    given = dict(by_column(model, solution))
    if solution.status in WITHOUT_A_POINT:
        return None
    digits = solution.digits
    if digits is None or (strict and solution.is_informal and digits.smallest):
        digits = EXACT if strict else apparent_digits(entry.text for entry in given.values())
    choices = [group for group in choices if given.keys().isdisjoint(group)]
    written = added_by_a_writer(model, given)
    added = {*written, *(j for group in choices for j in group)}
    missing = [j for j in range(len(variables)) if j not in given and j not in added]
    integers = {j for j, v in enumerate(variables) if v.kind in INTEGRAL_KINDS} - added
    # A list of just the integers is an assignment to complete, unless its format omits zeros.
    leaves_zeros_out = solution.omits_zeros and not solution.is_informal
    only_integers = bool(missing and integers) and given.keys() == integers and not leaves_zeros_out
    if missing and not only_integers and not solution.omits_zeros:
        names = some([variables[j].name for j in missing])
        raise BadSolution(f"it has no value for {names}; is it cut short, or of another model?")
    values = [0.0] * len(variables)
    unlisted_uncertainty = UNKNOWN_VALUE if only_integers else digits.smallest
    unsure = [unlisted_uncertainty] * len(variables)
    for j, entry in given.items():
        values[j] = _number(entry.text, variables[j].name, entry.line)
        unsure[j] = uncertainty(values[j], entry.text, digits)
    if only_integers and choices:
        raise BadSolution("the model has general constraints, so every value is needed")
    fill_in(model, written, values, unsure)
    choose(model, choices, values)
    objective, objective_uncertainty = _objective(model, solution.objective, values, unsure)
    return Values(
        values=values,
        uncertainty=unsure,
        objective=objective,
        objective_uncertainty=objective_uncertainty,
        digits=digits,
        taken_as_zero=len(missing) if solution.is_informal and not only_integers else 0,
        only_integers=only_integers,
    )


def _number(text: str, what: str, line: int = 0) -> float:
    if not text:
        raise BadSolution(f"there is no value for {what}", line)
    try:
        value = float(text) if "_" not in text else float("nan")
    except ValueError:
        value = float("nan")
    if not isfinite(value) or abs(value) > _LARGEST:
        raise BadSolution(f"the value of {what} is {text[:40]!r}, not a number below 1e100", line)
    return value


def _objective(
    model: Model[Any], text: str, values: list[float], unsure: list[float]
) -> tuple[float, float]:
    """As reported, in the model's own sign and offset; or else what the values give."""
    costs = list(map(float, model.costs))
    offset = float(model.offset)
    terms = [cost * value for cost, value in zip(costs, values, strict=True)]
    spread = sum(abs(cost) * by for cost, by in zip(costs, unsure, strict=True))
    if not isfinite(spread + sum(map(abs, terms))):
        raise BadSolution("its objective is too large for a double")
    computed = fsum([*terms, offset])
    if not text:
        return computed, spread
    reported = _number(text, "the objective")
    # Writers negate a maximisation, and some lose or keep the objective's constant.
    readings = (reported, -reported, reported + offset, offset - reported, 2 * offset - reported)
    nearest = min(readings, key=lambda reading: abs(reading - computed))
    size = sum(map(abs, [1.0, *terms, *costs]))
    if abs(nearest - computed) > spread + _OBJECTIVE_SHARE * size:
        raise BadSolution(
            f"it reports an objective of {figure(reported)}, but in this model its values give "
            f"{figure(computed)}; {OTHER_MODEL}"
        )
    return nearest, uncertainty(reported, text, _objective_digits(text))


def _objective_digits(text: str) -> Digits:
    significant = max(longest([text]).significant, _FEWEST_OBJECTIVE_DIGITS)
    if decimal_places(text) == _CBC_OBJECTIVE_PLACES:
        return Digits(significant, smallest=_CBC_OBJECTIVE_ERROR)
    return Digits(significant)
