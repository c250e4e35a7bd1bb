"""Small, ordinary-looking models around splits and big Ms, each with an exactly feasible point.

The shares below decide only how often the hunt finds something, never a verdict.
"""

from math import ceil, inf, log10
from random import Random

from gmpy2 import mpq

from tolbench.exact.rationals import ONE, ZERO
from tolbench.hunting.models.planter import Planter, Style
from tolbench.hunting.reduction.planted import Planted
from tolbench_solvers import Kind

GAP_SHARE = 2e-4
"""A split's gap is at least this share of its largest number. That is about 20 times the safe ε at
the loosest default integrality tolerance, so that no tolerance can cross it."""
_SHARE_OF_MODELS = {
    "wide": 0.85,
    "decimals": 0.5,
    "dense": 0.7,
    "equalities": 0.75,
    "ranged_rows": 0.5,
    "unbounded_columns": 0.5,
    "general_integers": 0.4,
    "fixed_charges": 0.5,
    "chained_splits": 0.4,
    "knapsack": 0.3,
}


def generate(seed: int, number: int) -> Planted:
    """The model of that number in the hunt with that seed. It depends on nothing else."""
    random = Random(f"{seed}/{number}")
    style = Style(**{trait: random.random() < share for trait, share in _SHARE_OF_MODELS.items()})
    planter = Planter(random, style)
    quantities = [_add_quantity(planter) for _ in range(random.randint(4, 12))]
    if style.fixed_charges:
        for _ in range(random.randint(1, 3)):
            quantities.append(_add_fixed_charge(planter))
    fewest_splits = 0 if style.fixed_charges else 1
    for _ in range(random.randint(fewest_splits, 2)):
        quantities.append(_add_split(planter, quantities))
    if style.knapsack:
        _add_knapsack(planter)
    for _ in range(random.randint(len(quantities) // 2, 2 * len(quantities))):
        _add_constraint(planter, quantities)
    return planter.finish()


def _width(planter: Planter) -> int:
    widths = [5, 10, 20, 100]
    if planter.style.wide:
        widths += [1000, 1000, 10_000, 10_000]
    return planter.random.choice(widths)


def _add_quantity(planter: Planter) -> int:
    is_whole = planter.style.general_integers and planter.happens(0.3)
    width = _width(planter)
    lower = 0 if planter.happens(0.6) else planter.random.randint(-width, width)
    value = planter.value_between(lower, lower + width, is_whole=is_whole)
    has_lower = not (planter.style.unbounded_columns and planter.happens(0.1))
    has_upper = not (planter.style.unbounded_columns and planter.happens(0.3))
    return planter.add_column(
        mpq(lower) if has_lower else -inf,
        mpq(lower + width) if has_upper else inf,
        value,
        Kind.INTEGER if is_whole else Kind.CONTINUOUS,
    )


def _add_fixed_charge(planter: Planter) -> int:
    """x <= M y, and sometimes a minimum lot."""
    capacity = _width(planter)
    is_open = planter.happens(0.6)
    value = planter.value_between(1, capacity, is_whole=False) if is_open else ZERO
    x = planter.add_column(ZERO, mpq(capacity), value, Kind.CONTINUOUS)
    y = planter.add_binary(is_open)
    m = planter.random.choice([capacity, ceil(value) or 1, min(2 * capacity, 10_000)])
    planter.add_row({x: ONE, y: mpq(-m)}, -inf, ZERO)
    if planter.happens(0.3):
        lot = planter.random.randint(1, int(value) or m)
        planter.add_row({x: ONE, y: mpq(-lot)}, ZERO, inf)
    return x


def _add_split(planter: Planter, quantities: list[int]) -> int:
    """A new x with binaries for x < a, x = a and x > a, or for two of those."""
    random = planter.random
    width = _width(planter)
    defined_by: dict[int, mpq] = {}
    if planter.style.chained_splits:
        first, second = random.sample(quantities, 2)
        defined_by = {first: ONE, second: -ONE}
        value = planter.point[first] - planter.point[second]
    else:
        value = planter.value_between(0, width, is_whole=False)
    size = width + abs(float(value))
    eps = mpq(10) ** ceil(log10(2 * GAP_SHARE * size))
    step = max(eps, ONE)
    at = value + step * random.choice([0, 0, 1, -1, random.randint(-width, width) // int(4 * step)])
    lower = mpq(int(min(at, value)) - 2 * step - random.randint(0, width // 2))
    upper = mpq(int(max(at, value)) + 2 * step + random.randint(0, width // 2))
    x = planter.add_column(lower, upper, value, Kind.CONTINUOUS)
    if defined_by:
        planter.add_row({**defined_by, x: -ONE}, ZERO, ZERO)

    intervals = [(lower, at - eps), (at, at), (at + eps, upper)]
    if planter.happens(0.4):
        intervals = [(lower, at), (at + eps, upper)]
    binaries = {planter.add_binary(low <= value <= high): (low, high) for low, high in intervals}
    planter.add_row(dict.fromkeys(binaries, ONE), ONE, ONE)
    if planter.happens(0.5):
        planter.add_row({x: ONE} | {y: -low for y, (low, _) in binaries.items()}, ZERO, inf)
        planter.add_row({x: ONE} | {y: -high for y, (_, high) in binaries.items()}, -inf, ZERO)
    else:
        for y, (low, high) in binaries.items():
            if low > lower:
                planter.add_row({x: ONE, y: lower - low}, lower, inf)
            if high < upper:
                planter.add_row({x: ONE, y: upper - high}, -inf, upper)
    return x


def _add_knapsack(planter: Planter) -> None:
    items = [planter.add_binary(planter.happens(0.5)) for _ in range(planter.random.randint(3, 5))]
    for _ in range(planter.random.randint(1, 2)):
        planter.add_row_around_the_point({y: abs(planter.coefficient()) for y in items})


def _add_constraint(planter: Planter, quantities: list[int]) -> None:
    """A row over a few columns. One of them may be a binary."""
    random = planter.random
    length = random.randint(2, 6) if planter.style.dense else random.randint(1, 3)
    terms = {}
    for _ in range(length):
        terms[random.choice(quantities)] = planter.coefficient()
    # Beside a single quantity, a binary could make a split with a gap that nobody chose.
    if len(terms) > 1 and planter.happens(0.4):
        terms[random.randrange(len(planter.variables))] = planter.coefficient()
    planter.add_row_around_the_point(terms)
