"""Families of ordinary models whose splits come from `add_split`, and share rows.

The data are round numbers, as people write them, so that limits often meet a breakpoint exactly.
Being past a breakpoint usually pays, so that a solver has a reason to misread it.
"""

import random
import warnings

import highspy

import tolbench


class Builder:
    """A HiGHS model that maximises profit. `keywords(name)` gives more arguments of `add_split`."""

    def __init__(self, seed, keywords):
        self.highs = highspy.Highs()
        self.highs.silent()
        self.highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self.pick = random.Random(seed).choice
        self.splits = []
        self._keywords = keywords

    def real(self, name, upper, profit=0, lower=0):
        return self.highs.addVariable(lower, upper, profit, name=name)

    def whole(self, name, upper, profit=0):
        return self.highs.addIntegral(0, upper, profit, name=name)

    def row(self, name, constraint):
        self.highs.addConstr(constraint, name=name)

    def split(self, expression, at, profits, equal="below"):
        """The binaries, which earn `profits` from the left."""
        name = f"split{len(self.splits)}"
        # SCIP's tolerances are those of HiGHS, but relative, so its gap is safe on both.
        keywords = {"solver": "scip", "equal": equal, "name": name} | self._keywords(name)
        with warnings.catch_warnings(action="ignore"):
            added = tolbench.add_split(self.highs, expression, at, **keywords)
        for binary, profit in zip(added.binaries, profits, strict=True):
            self.highs.changeColCost(binary.index, profit)
        self.splits.append(added)
        return added.binaries


def _groups(count, size=3):
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def tariffs(m, count):
    """Sites get a rebate above each tier, and share a feeder."""
    for g, sites in enumerate(_groups(count)):
        uses = [m.real(f"use{i}", m.pick([5000, 20000, 1e5]), -0.01) for i in sites]
        for use in uses:
            m.split(use, [500, 2000], [0, m.pick([20, 30]), m.pick([60, 80])])
        m.row(f"feeder{g}", sum(uses) <= m.pick([1000, 2500, 4000]))


def lot_sizing(m, count):
    """A period that ends with stock earns a service bonus, and making needs a setup."""
    stock = 0
    for t in range(count):
        made = m.real(f"made{t}", 1e6, -1)
        setup = m.whole(f"setup{t}", 1, -m.pick([300, 500]))
        left = m.real(f"stock{t}", 1000, -m.pick([4, 8]))
        m.row(f"gate{t}", made <= m.pick([1e4, 1e6]) * setup)
        m.row(f"balance{t}", stock + made - left == m.pick([0, 0, 100, 200]))
        m.split(left, 0, [0, m.pick([20, 50])])
        stock = left


def storage(m, count):
    """A tank is paid for each hour in which it charges, and must end each day as it began."""
    start = m.pick([1e3, 1e5, 1e6])
    for g, hours in enumerate(_groups(count)):
        level = start
        for t in hours:
            flow = m.real(f"flow{t}", 1000, lower=-1000)
            after = m.real(f"level{t}", 2 * start)
            m.row(f"balance{t}", after - flow - level == 0)
            m.split(flow, 0, [-m.pick([1, 3]), 0, m.pick([2, 5])], equal="own")
            level = after
        m.row(f"end{g}", level <= start)


def scheduling(m, count):
    """Jobs share a machine, and each earns a bonus if it ends before its due date."""
    big = m.pick([1e3, 1e5])
    for jobs in _groups(count):
        lengths = {i: m.pick([10, 20, 30]) for i in jobs}
        starts = {i: m.real(f"start{i}", 200) for i in jobs}
        for i in jobs:
            due = m.pick([40, 50, 60])
            m.split(starts[i] + lengths[i], due, [m.pick([5, 9]), 0], equal="above")
            for j in range(jobs.start, i):
                first = m.whole(f"before{i}_{j}", 1)
                m.row(f"early{i}_{j}", starts[i] + lengths[i] <= starts[j] + big * (1 - first))
                m.row(f"late{i}_{j}", starts[j] + lengths[j] <= starts[i] + big * first)


def blending(m, count):
    """A batch of 100 sells at a premium above 90 octane, and the rich stream is scarce."""
    for g, batches in enumerate(_groups(count)):
        riches = [m.real(f"rich{i}", 100, -0.1) for i in batches]
        for i, rich in zip(batches, riches, strict=True):
            lean = m.real(f"lean{i}", 100)
            m.row(f"volume{i}", rich + lean == 100)
            m.split(0.95 * rich + 0.85 * lean, 90, [0, m.pick([20, 40])])
        m.row(f"supply{g}", sum(riches) <= m.pick([50, 100, 150]))


def trucking(m, count):
    """Whole trucks meet a demand, and a depot with stock left over earns a bonus."""
    load = m.pick([2000, 20000])
    for g, depots in enumerate(_groups(count)):
        fleet = [m.whole(f"trucks{i}", 5, -30) for i in depots]
        for i, trucks in zip(depots, fleet, strict=True):
            stock = m.real(f"stock{i}", m.pick([100, 5 * load]))
            spill = m.real(f"spill{i}", 5 * load)
            m.row(f"demand{i}", load * trucks - stock - spill == load * m.pick([1, 2]))
            m.split(stock, 0, [0, m.pick([10, 40])])
        m.row(f"fleet{g}", sum(fleet) <= 7)


def quotas(m, count):
    """The quota is in tonnes, and the thresholds for a grant are in kilograms."""
    for g, farms in enumerate(_groups(count)):
        masses = [m.real(f"tonnes{i}", 0.01) for i in farms]
        for i, tonnes in zip(farms, masses, strict=True):
            kilograms = m.real(f"kg{i}", 10)
            m.row(f"units{i}", kilograms == 1000 * tonnes)
            m.split(kilograms, m.pick([1, 2, 3]), [0, m.pick([1, 2])])
        m.row(f"quota{g}", sum(masses) <= m.pick([0.003, 0.004, 0.005]))


def portfolio(m, count):
    """Trades pay for each other. A sale costs a fee, and a purchase earns a rebate."""
    for g, assets in enumerate(_groups(count)):
        sizes = [m.pick([100, 1e4, 1e6]) for _ in assets]
        trades = [m.real(f"trade{i}", s, lower=-s) for i, s in zip(assets, sizes, strict=True)]
        for trade in trades:
            m.split(trade, 0, [-m.pick([8, 12]), 0, m.pick([3, 5])], equal="own")
        m.row(f"budget{g}", sum(trades) == 0)


def routing(m, count):
    """Each route that carries anything earns a bonus, but its hub must be open."""
    for g, routes in enumerate(_groups(count)):
        flows = [m.real(f"flow{i}", 500, -0.1) for i in routes]
        hub = m.whole(f"hub{g}", 1, -m.pick([20, 60]))
        direct = m.real(f"direct{g}", 500, -0.1)
        for flow in flows:
            m.split(flow, 0, [0, m.pick([5, 15])])
        m.row(f"gate{g}", sum(flows) <= m.pick([1500, 1e5]) * hub)
        m.row(f"demand{g}", sum(flows) + direct == 300)


def tax_years(m, count):
    """Income is spread over years, and a year below the threshold gets a credit."""
    for g, years in enumerate(_groups(count)):
        incomes = [m.real(f"income{t}", m.pick([1e5, 1e6])) for t in years]
        for income in incomes:
            m.split(income, 50000, [m.pick([900, 1200]), 0], equal="above")
        m.row(f"total{g}", sum(incomes) == len(years) * m.pick([50000, 60000]))


def staffing(m, count):
    """A team below 40 hours a head earns a bonus, and temporary staff come in whole shifts."""
    for g, teams in enumerate(_groups(count)):
        hours = [m.real(f"hours{i}", 60) for i in teams]
        shifts = m.whole(f"shifts{g}", 4, -m.pick([10, 30]))
        for worked in hours:
            m.split(worked, 40, [m.pick([6, 12]), 0], equal="above")
        m.row(f"work{g}", 10 * sum(hours) + 400 * shifts >= 400 * (len(teams) + m.pick([0, 1])))


def ramping(m, count):
    """A plant is paid for each hour in which it ramps up, and needs to be on to produce."""
    before = 0
    for t in range(count):
        power = m.real(f"power{t}", 400, -0.2)
        on = m.whole(f"on{t}", 1, -m.pick([10, 30]))
        bought = m.real(f"bought{t}", 400, -0.3)
        m.row(f"most{t}", power <= m.pick([400, 1e5]) * on)
        m.row(f"least{t}", power >= 100 * on)
        m.row(f"load{t}", power + bought == m.pick([100, 200, 200]))
        m.split(power - before, 0, [0, m.pick([4, 8])])
        before = power


def cash_pooling(m, count):
    """Small accounts and a large one share their cash. Each earns a bonus while in credit."""
    for g, accounts in enumerate(_groups(count)):
        limits = [m.pick([1e5, 1e6]) if i == accounts.start else 100 for i in accounts]
        pairs = zip(accounts, limits, strict=True)
        balances = [m.real(f"balance{i}", limit, lower=-limit) for i, limit in pairs]
        for balance in balances:
            m.split(balance, 0, [-m.pick([20, 30]), 0, m.pick([4, 9])], equal="own")
        m.row(f"pool{g}", sum(balances) == m.pick([0, 0, 50]))


def emissions(m, count):
    """A plant below its cap earns a credit. Fuel is in kilotonnes, and emissions in tonnes."""
    for g, plants in enumerate(_groups(count)):
        fuels = [m.real(f"fuel{i}", 5, -1) for i in plants]
        for fuel in fuels:
            m.split(2500 * fuel, 5000, [m.pick([10, 20]), 0], equal="above")
        m.row(f"heat{g}", sum(fuels) >= len(plants) * m.pick([2, 2, 3]))


FAMILIES = {
    family.__name__: family
    for family in (
        *(tariffs, lot_sizing, storage, scheduling, blending, trucking, quotas),
        *(portfolio, routing, tax_years, staffing, ramping, cash_pooling, emissions),
    )
}


def build(family, seed, count, keywords=lambda name: {}):
    """A model of the family with `count` splits."""
    builder = Builder(f"{family} {seed}", keywords)
    FAMILIES[family](builder, count)
    return builder
