"""`add_split`: a safe split of an expression, added to a modelling library's model."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf, isfinite, nan
from typing import Any

from gmpy2 import mpq

from tolbench import defaults
from tolbench.audit.parameters import Params, chosen_parameters, documented_for
from tolbench.errors import InputError, known_name
from tolbench.exact.rationals import ZERO
from tolbench.formatting import figure, full, short
from tolbench.inputs.libraries import library_of
from tolbench.inputs.libraries.library import Library
from tolbench.partition.core import encode
from tolbench.partition.intervals import INTEGER_STEP, partition
from tolbench.partition.safe_split import ENCODINGS_TRIED, Option, choose, drift_of, options
from tolbench.partition.split import EQUALS, Split
from tolbench.runtime.releases import title_of
from tolbench_solvers import Tolerances, Variable
from tolbench_solvers.errors import SettingError
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS

_Term = tuple[Variable[float], float]
_TIGHTEST = 1e-9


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
    library, equal = library_of(model), known_name("place for x = a", equal, EQUALS)
    encodings = [known_name("encoding", encoding, ENCODINGS_TRIED)] if encoding else ENCODINGS_TRIED
    handles, terms, constant = _read(library, expression)
    split = _split_of(
        terms, constant, _points(at), equal, (lower, upper), lambda k: library.name_of(handles[k])
    )
    eps = _checked_eps(split, eps)
    own = chosen_parameters(params, solver, library.parameters())
    try:
        tolerances = documented_for(own.solver).tolerances(own.values)
    except SettingError as error:
        raise InputError(f"params: {error}") from None
    drift = drift_of(terms, split, tolerances)
    if not (
        option := choose(
            options(split, tolerances, solver=own.solver, drift=drift, encodings=encodings),
            split,
            eps,
        )
    ):
        raise InputError(_what_would_help(terms, split, tolerances, encodings, eps, own.solver))
    eps = eps or option.bound
    core, name = (
        encode(partition("gap", split, eps, None), option.encoding),
        name or f"split{library.size()}",
    )
    if library.has_row(f"{name}_{core.model.rows[0].name}"):
        raise InputError(f"the model already has a split called {name!r}")
    added = [
        library.add_variable(v._replace(name=f"{name}_{v.name}")) for v in core.model.variables[1:]
    ]
    for row in core.model.rows:
        body: list[tuple[Any, float]] = []
        for j, weight in zip(row.columns, row.coefficients, strict=True):
            body += (
                [(added[j - 1], weight)]
                if j
                else [(x, weight * a) for x, (_, a) in zip(handles, terms, strict=True)]
            )
        for sense, side in row.sides():
            library.add_row(f"{name}_{row.name}", body, sense, side)
    shift = mpq(repr(constant))
    return AddedSplit(
        binaries=added[: core.selectors.binaries],
        intervals=[(float(low + shift), float(high + shift)) for low, high in core.parts.intervals],
        eps=eps,
        encoding=option.encoding,
        name=name,
        note="It is safe unless a variable in it is a difference of large ones." * option.is_direct,
    )


def _read(library: Library, expression: object) -> tuple[list[Any], list[_Term], float]:
    """Its variables, each once, and its constant."""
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
        summed[key] = handle, summed.get(key, (handle, 0.0))[1] + float(coefficient)
    kept = [(handle, a) for handle, a in summed.values() if a]
    if not kept or not all(map(isfinite, [constant, *(a for _, a in kept)])):
        raise InputError("the expression needs a variable that is not fixed, and finite numbers")
    return [x for x, _ in kept], [(library.variable(x), a) for x, a in kept], float(constant)


def _as_float(value: Any) -> float:
    """NaN unless it is one constant. Pyomo refuses this for a parameter that may change."""
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(value, str | bytes) and not getattr(value, "ndim", 0):
            return float(value)
    return nan


def _number(value: object, what: str) -> mpq:
    if not isfinite(number := _as_float(value)):
        raise InputError(f"{what} must be a finite, constant number, not {value!r:.40}")
    return mpq(repr(number))


def _points(at: Any) -> list[object]:
    # Whatever has keys would give those, and not its values.
    has_keys = hasattr(at, "keys") and not hasattr(at, "ndim")
    is_one = has_keys or isinstance(at, str) or getattr(at, "ndim", 1) == 0
    return list(at) if isinstance(at, Iterable) and not is_one else [at]


def _split_of(
    terms: Sequence[_Term],
    constant: float,
    points: Sequence[object],
    equal: str,
    given: tuple[float | None, float | None],
    name_of: Callable[[int], str],
) -> Split:
    """Of the expression without its constant."""
    shift, ends = mpq(repr(constant)), []
    for way, word, own in ((-1, "lower", given[0]), (1, "upper", given[1])):
        reaches = [(v, a, _furthest(v, way * a)) for v, a in terms]
        limits = [] if own is None else [way * float(_number(own, word) - shift)]
        if unbounded := [(k, a) for k, (_, a, end) in enumerate(reaches) if abs(end) == inf]:
            if not limits:
                place, a = unbounded[0]
                side = "an upper" if way * a > 0 else "a lower"
                raise InputError(
                    f"the expression has no {word} bound: give {name_of(place)} {side} bound, "
                    f"or pass {word}="
                )
        else:
            limits.append(
                float(sum([way * mpq(repr(a)) * mpq(repr(end)) for _, a, end in reaches], ZERO))
            )
        ends.append(way * min(limits))
    is_whole = all(v.kind in INTEGRAL_KINDS and a.is_integer() for v, a in terms)
    breakpoints = [float(_number(a, "at") - shift) for a in points]
    if outside := [a for a in breakpoints if not ends[0] <= a <= ends[1]]:
        low, high, where = (figure(x + constant) for x in (*ends, outside[0]))
        raise InputError(
            f"the expression lies in [{low}, {high}], so it cannot be split at {where}"
        )
    return Split.checked(ends[0], breakpoints, ends[1], equal, is_whole)


def _furthest(variable: Variable[float], direction: float) -> float:
    ends = [
        variable.upper if direction > 0 else variable.lower,
        *[0.0] * (variable.kind in SEMI_KINDS),
    ]
    return max(ends) if direction > 0 else min(ends)


def _checked_eps(split: Split, eps: float | None) -> float | None:
    """An integer's gap is its step, which rules out no value that a smaller ε would keep."""
    if split.integer and eps is not None and _number(eps, "eps") > INTEGER_STEP:
        raise InputError(f"the expression is an integer, so its gap is the step of 1, not {eps!r}")
    if eps is not None and not 0 < _number(eps, "eps") <= split.room * (1 + 1e-15):
        raise InputError(f"eps must be positive and at most {split.room:g} here, not {eps!r}")
    return INTEGER_STEP if split.integer else eps and min(float(eps), split.room)


def _what_would_help(
    terms: Sequence[_Term],
    split: Split,
    tolerances: Tolerances,
    encodings: Sequence[str],
    eps: float | None,
    solver: str,
) -> str:
    def best(under: Tolerances, among: Sequence[str]) -> Option:
        return min(
            options(
                split, under, solver=solver, drift=drift_of(terms, split, under), encodings=among
            ),
            key=lambda o: o.bound,
        )

    now, wanted = best(tolerances, encodings).bound, eps or split.room
    tight = best(replace(tolerances, row=_TIGHTEST, integrality=_TIGHTEST), encodings).bound
    remedies = [f"eps={full(now)}"] * (now <= split.room and not split.integer)
    remedies += ['encoding="staged"'] * (best(tolerances, ENCODINGS_TRIED).bound <= wanted)
    remedies += ["tolerances of 1e-9, given in params"] * (tight <= wanted)
    remedies += ["naming your solver"] * (not solver)
    remedies.append("tighter bounds and breakpoints nearer to 0")
    what = (
        "the step of 1 is not"
        if split.integer
        else f"eps={full(eps)} is not"
        if eps
        else "no gap that fits is"
    )
    where = f"on {title_of(solver)}" if solver else "on every solver"
    return (
        f"{what} safe {where}: tolerance reaches {short(now)}. What would help: "
        f"{'; '.join(remedies)}"
    )
