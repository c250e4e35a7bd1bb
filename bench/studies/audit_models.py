"""Seeded models as people write them: healthy ones, and ones with a weak spot for tolerance.

Half are written through PuLP, which prints 12 digits, and half by printing doubles in full. Their
sums and ratios are taken in doubles, and many of their rows are exactly tight as meant.
"""

import warnings
from random import Random

import pulp

from tolbench_solvers import Kind, Model, Row, Variable
from tolbench_solvers.formats import write_lp


class Builder:
    def __init__(self, name):
        self.rng, self.problem = Random(name), pulp.LpProblem("model", pulp.LpMinimize)

    def amount(self, low, high):
        """A figure such as a program derives from measured ones."""
        return round(self.rng.uniform(low, high), 1) * self.rng.choice([1, 1, 1.1, 1 / 3, 1 / 0.7])

    def variables(self, stem, count, low=0, high=None, kind="Continuous"):
        return [self.problem.add_variable(f"{stem}_{i}", low, high, kind) for i in range(count)]

    def binaries(self, stem, count):
        return self.variables(stem, count, 0, 1, "Binary")

    def row(self, name, comparison):
        self.problem += comparison, name


def facility(b, big_m=None):
    sites, clients = b.rng.randint(3, 5), b.rng.randint(4, 8)
    demands, is_open = [b.amount(5, 60) for _ in range(clients)], b.binaries("open", sites)
    ship = [b.variables(f"ship_{i}", clients) for i in range(sites)]
    share = b.rng.choice([1, 2, 3])  # That many sites are exactly enough.
    for j, demand in enumerate(demands):
        b.row(f"demand_{j}", pulp.lpSum(row[j] for row in ship) == demand)
    for i, row in enumerate(ship):
        b.row(f"capacity_{i}", pulp.lpSum(row) <= (big_m or sum(demands) / share) * is_open[i])
    fixed = pulp.lpSum(b.amount(200, 900) * y for y in is_open)
    return fixed + pulp.lpSum(b.amount(1, 9) * x for row in ship for x in row)


def lot_sizing(b, big_m=None):
    periods = b.rng.randint(4, 8)
    demands, setups = [b.amount(10, 90) for _ in range(periods)], b.binaries("setup", periods)
    make, stock = b.variables("make", periods), b.variables("stock", periods)
    for t, demand in enumerate(demands):
        b.row(f"balance_{t}", (stock[t - 1] if t else 0) + make[t] - stock[t] == demand)
        b.row(f"gate_{t}", make[t] <= (big_m or sum(demands[t:])) * setups[t])
    return b.amount(150, 900) * pulp.lpSum(setups) + b.amount(0.5, 3) * pulp.lpSum(stock)


def scheduling(b, big_m=None):
    lengths = [b.amount(2, 12) for _ in range(b.rng.randint(3, 4))]
    horizon = sum(lengths)
    starts = b.variables("start", len(lengths), 0, horizon)
    for i, length in enumerate(lengths):
        b.row(f"ends_{i}", starts[i] + length <= horizon)
        for j, first in enumerate(b.binaries(f"first_{i}", i)):
            m = big_m or horizon
            b.row(f"before_{i}_{j}", starts[i] + length <= starts[j] + m * (1 - first))
            b.row(f"after_{i}_{j}", starts[j] + lengths[j] <= starts[i] + m * first)
    return pulp.lpSum(b.amount(1, 5) * start for start in starts)


def staffing(b):
    posts = b.rng.randint(2, 5)
    staff, agency = (b.variables(stem, posts, 0, 50, "Integer") for stem in ("staff", "agency"))
    for i in range(posts):
        b.row(
            f"cover_{i}",
            1 / b.rng.choice([3, 6, 7, 9]) * staff[i] + agency[i] >= b.rng.randint(1, 3),
        )
    return pulp.lpSum(staff) + 12 * pulp.lpSum(agency)


def blending(b):
    parts = [b.amount(1, 9) for _ in range(b.rng.randint(3, 7))]
    use, extra = b.variables("use", len(parts)), b.binaries("extra", 1)[0]
    for i, part in enumerate(parts):
        b.row(f"least_{i}", use[i] >= part / sum(parts) * 100)
    b.row("total", pulp.lpSum(use) == 100 + 20 * extra)
    return pulp.lpSum(b.amount(1, 9) * x for x in use) + 40 * extra


def min_lot(b, big_m=None):
    suppliers, need = b.rng.randint(3, 6), b.amount(100, 400)
    buy, used = b.variables("buy", suppliers), b.binaries("used", suppliers)
    b.row("need", pulp.lpSum(buy) >= need)
    for i in range(suppliers):
        cap = need / b.rng.choice([1.1, 1.2, 2])
        b.row(f"cap_{i}", buy[i] <= cap)
        b.row(f"gate_{i}", buy[i] <= (big_m or cap) * used[i])
        b.row(f"lot_{i}", buy[i] >= need / 3 * used[i])
    return pulp.lpSum(b.amount(2, 9) * x for x in buy)


def price_tiers(b, eps=None):
    """An order just reaches a threshold, and the discount needs strictly more."""
    threshold, top = b.rng.randint(20, 400), b.rng.choice([1000, 5000])
    (order, waste), (small, large) = b.variables("amount", 2, 0, top), b.binaries("tier", 2)
    b.row("one_tier", small + large == 1)
    b.row("at_most", order <= threshold * small + top * large)
    b.row("at_least", order >= (threshold + (eps or 1)) * large)
    b.row("need", order - waste == threshold)
    return 50 * small + b.amount(2, 9) * waste


def overbooked(b, big_m=None):
    """Infeasible: the plants together make less than is ordered."""
    plants = b.rng.randint(3, 5)
    make, used = b.variables("make", plants), b.binaries("used", plants)
    caps = [b.amount(20, 90) for _ in range(plants)]
    b.row("orders", pulp.lpSum(make) >= sum(caps) * b.rng.choice([1.01, 1.3]))
    for i, cap in enumerate(caps):
        b.row(f"cap_{i}", make[i] <= cap)
        b.row(f"gate_{i}", make[i] <= (big_m or cap) * used[i])
    return pulp.lpSum(make) + 100 * pulp.lpSum(used)


def meters(b, offset=None):
    """Each reading may advance only while its machine runs. The readings start at an offset."""
    count, start = b.rng.randint(2, 5), offset or b.rng.choice([100, 1000])
    readings, runs = b.variables("reading", count, start, start + 30), b.binaries("run", count)
    for i in range(count):
        b.row(f"advance_{i}", readings[i] <= start + b.rng.randint(2, 12) * runs[i])
    b.row("crews", pulp.lpSum(runs) <= count - 1)
    return pulp.lpSum(runs) - pulp.lpSum(b.rng.randint(1, 4) * x for x in readings)


def relu_network(b, big_m=None):
    """The least output of a small network. The healthy Ms come from interval arithmetic."""
    layer, top = b.variables("input", 2, 0, 1), 1.0
    for depth in range(b.rng.randint(2, 3)):
        sums, outputs = b.variables(f"sum_{depth}", 3, None), b.variables(f"out_{depth}", 3)
        actives, reach = b.binaries(f"active_{depth}", 3), 0.0
        for i, (total, output, active) in enumerate(zip(sums, outputs, actives, strict=True)):
            weights, bias = [b.rng.gauss(0, 0.8) for _ in layer], b.rng.uniform(0, 0.5)
            size = top * sum(map(abs, weights)) + bias
            reach, m = max(reach, size), big_m or size
            b.row(f"linear_{depth}_{i}", total == pulp.lpDot(weights, layer) + bias)
            b.row(f"above_{depth}_{i}", output >= total)
            b.row(f"on_{depth}_{i}", output <= m * active)
            b.row(f"off_{depth}_{i}", output <= total + m * (1 - active))
        layer, top = outputs, reach
    return layer[0] - layer[1] - 0.5 * layer[2]


def kkt_conditions(b, big_m=None):
    """A producer bids into a market, whose clearing LP is written as its KKT conditions."""
    count = b.rng.randint(3, 4)
    caps = [b.rng.randint(20, 60) for _ in range(count)]
    (bid,), (price,) = b.variables("bid", 1, 0, 100), b.variables("price", 1, None)
    offers = [bid, *(b.rng.randint(10, 80) for _ in range(count - 1))]
    made, low, high = (b.variables(stem, count) for stem in ("made", "dual_low", "dual_high"))
    at_low, at_high = b.binaries("at_low", count), b.binaries("at_high", count)
    b.row("clear", pulp.lpSum(made) == round(0.6 * sum(caps)) + 0.5)
    for i, cap in enumerate(caps):
        b.row(f"cap_{i}", made[i] <= cap)
        b.row(f"stationary_{i}", offers[i] - price - low[i] + high[i] == 0)
        b.row(f"low_dual_{i}", low[i] <= (big_m or 100) * at_low[i])
        b.row(f"low_primal_{i}", made[i] <= (big_m or cap) * (1 - at_low[i]))
        b.row(f"high_dual_{i}", high[i] <= (big_m or 100) * at_high[i])
        b.row(f"high_primal_{i}", cap - made[i] <= (big_m or cap) * (1 - at_high[i]))
    return -b.rng.randint(5, 30) * price - b.rng.randint(5, 30) * made[0]


def unit_commitment(b, big_m=None):
    """Two units and a dear backup, over many hours. Some hours have no demand."""
    hours = b.rng.choice([12, 24])
    backup, cost = b.variables("backup", hours), 0
    outputs = [b.variables(f"output_{unit}", hours) for unit in range(2)]
    for unit, output in enumerate(outputs):
        on, start = b.binaries(f"on_{unit}", hours), b.variables(f"start_{unit}", hours, 0, 1)
        size, least = b.rng.randint(60, 90), b.rng.randint(5, 20)
        for t in range(hours):
            b.row(f"top_{unit}_{t}", output[t] <= (big_m or size) * on[t])
            b.row(f"least_{unit}_{t}", output[t] >= least * on[t])
            b.row(f"begin_{unit}_{t}", start[t] >= on[t] - (on[t - 1] if t else 0))
        cost += b.amount(2, 5) * pulp.lpSum(output) + b.amount(10, 40) * pulp.lpSum(on)
        cost += b.amount(50, 200) * pulp.lpSum(start)
    for t in range(hours):
        demand = b.rng.choice([0, 1, 1, 1]) * b.amount(10, 90)
        b.row(f"demand_{t}", outputs[0][t] + outputs[1][t] + backup[t] == demand)
    return cost + 25 * pulp.lpSum(backup)


_WITH_A_WEAK_SPOT = (overbooked, meters, relu_network, kkt_conditions, unit_commitment)
HEALTHY = (facility, lot_sizing, scheduling, staffing, blending, min_lot, price_tiers)
HEALTHY += _WITH_A_WEAK_SPOT
FRAGILE = (facility, lot_sizing, scheduling, min_lot, price_tiers, *_WITH_A_WEAK_SPOT)


def _printed_in_full(problem):
    columns = {variable.name: j for j, variable in enumerate(problem.variables())}
    variables = tuple(
        Variable(
            v.name,
            float("-inf" if v.lowBound is None else v.lowBound),
            float("inf" if v.upBound is None else v.upBound),
            Kind.BINARY if v.isBinary() else Kind(v.cat.lower()),
        )
        for v in problem.variables()
    )
    rows = []
    for c in problem.constraints():
        terms, side = {columns[v.name]: float(a) for v, a in c.items() if a}, -float(c.constant)
        sides = side if c.sense >= 0 else float("-inf"), side if c.sense <= 0 else float("inf")
        rows.append(Row(c.name, tuple(terms), tuple(terms.values()), *sides))
    costs = tuple(float(problem.objective.get(v, 0)) for v in problem.variables())
    return write_lp(Model(variables, costs, tuple(rows)))


def write_model(folder, seed, fragile):
    families = FRAGILE if fragile else HEALTHY
    family = families[seed % len(families)]
    path = folder / f"{'fragile' if fragile else 'healthy'}_{family.__name__}_{seed}.lp"
    b = Builder(path.stem)
    weakness = 10.0 ** (b.rng.randint(-8, -4) if family is price_tiers else b.rng.randint(7, 11))
    with warnings.catch_warnings(action="ignore"):
        b.problem += family(b, weakness) if fragile else family(b)
        if seed // len(families) % 2:
            b.problem.writeLP(str(path))
        else:
            path.write_text(_printed_in_full(b.problem))
    return path
