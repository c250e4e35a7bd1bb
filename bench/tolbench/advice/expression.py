"""The expression and the numbers that a user gives `add_split`, read into a `Split`."""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from math import inf, isfinite, nan
from typing import Any, NamedTuple

from gmpy2 import mpq

from tolbench.errors import InputError
from tolbench.exact.rationals import ZERO
from tolbench.formatting import figure
from tolbench.inputs.libraries.library import Library
from tolbench.partition.split import Split
from tolbench_solvers import Variable
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS

Term = tuple[Variable[float], float]


class Expression(NamedTuple):
    """A linear expression that holds each of its variables once."""

    library: Library
    handles: list[Any]
    """The library's own variables, in the order of `terms`."""
    terms: list[Term]
    constant: float

    @property
    def exact_constant(self) -> mpq:
        """The constant as the decimal that the user wrote."""
        return mpq(repr(self.constant))


def read_expression(library: Library, expression: object) -> Expression:
    try:
        pairs, constant = library.linear(expression)
    except (TypeError, AttributeError):
        kind = type(expression).__name__
        raise InputError(
            f"a {kind} is not a variable or linear expression of {library.title}"
        ) from None
    summed: dict[Hashable, tuple[Any, float]] = {}
    for handle, coefficient in pairs:
        key = library.key(handle)
        _, so_far = summed.get(key, (handle, 0.0))
        summed[key] = (handle, so_far + float(coefficient))
    kept = [(handle, a) for handle, a in summed.values() if a]
    if not kept or not isfinite(constant) or not all(isfinite(a) for _, a in kept):
        raise InputError("the expression needs a variable that is not fixed, and finite numbers")
    return Expression(
        library,
        handles=[handle for handle, _ in kept],
        terms=[(library.variable(handle), a) for handle, a in kept],
        constant=float(constant),
    )


def split_of(
    expression: Expression, at: object, *, equal: str, lower: float | None, upper: float | None
) -> Split:
    """The split of the expression without its constant."""
    points = _points(at)
    low = _bound(expression, -1, lower)
    high = _bound(expression, 1, upper)
    breakpoints = [float(exact_number(a, "at") - expression.exact_constant) for a in points]
    for a in breakpoints:
        if not low <= a <= high:
            start, stop, where = (figure(x + expression.constant) for x in (low, high, a))
            raise InputError(
                f"the expression lies in [{start}, {stop}], so it cannot be split at {where}"
            )
    is_integer = all(v.kind in INTEGRAL_KINDS and a.is_integer() for v, a in expression.terms)
    return Split.checked(low, breakpoints, high, equal=equal, integer=is_integer)


def exact_number(value: object, what: str) -> mpq:
    """The decimal that the user wrote for the argument `what`."""
    number = _as_float(value)
    if not isfinite(number):
        raise InputError(f"{what} must be a finite, constant number, not {value!r:.40}")
    return mpq(repr(number))


def _as_float(value: Any) -> float:
    """NaN unless it is one constant. Pyomo refuses this for a parameter that may change."""
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(value, str | bytes) and not getattr(value, "ndim", 0):
            return float(value)
    return nan


def _points(at: Any) -> list[object]:
    # Whatever has keys would give those, and not its values.
    has_keys = hasattr(at, "keys") and not hasattr(at, "ndim")
    is_one = has_keys or isinstance(at, str) or getattr(at, "ndim", 1) == 0
    return list(at) if isinstance(at, Iterable) and not is_one else [at]


def _bound(expression: Expression, sign: int, given: float | None) -> float:
    """The tighter of the bound given and the one implied. `sign` is -1 for lower, 1 for upper."""
    word = "upper" if sign > 0 else "lower"
    # These are upper limits on `sign` times the expression.
    limits = []
    if given is not None:
        limits.append(sign * float(exact_number(given, word) - expression.exact_constant))
    implied = ZERO
    for handle, (variable, a) in zip(expression.handles, expression.terms, strict=True):
        end = _furthest(variable, sign * a)
        if abs(end) != inf:
            implied += sign * mpq(repr(a)) * mpq(repr(end))
        elif limits:
            return sign * limits[0]
        else:
            name = expression.library.name_of(handle)
            side = "an upper" if sign * a > 0 else "a lower"
            raise InputError(
                f"the expression has no {word} bound: give {name} {side} bound, or pass {word}="
            )
    limits.append(float(implied))
    return sign * min(limits)


def _furthest(variable: Variable[float], direction: float) -> float:
    ends = [variable.upper if direction > 0 else variable.lower]
    if variable.kind in SEMI_KINDS:
        ends.append(0.0)
    return max(ends) if direction > 0 else min(ends)
