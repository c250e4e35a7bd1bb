"""Solvers compared by their threshold on each domain, which does not depend on a suite's mix."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tolbench.iterables import distinct
from tolbench.results.safe_gaps import gap_ladders, preferred
from tolbench.results.seeds import unseeded_name
from tolbench.results.thresholds import Threshold

FEWEST_DOMAINS = 6
"""With fewer, even a solver that wins on each could do so by chance more than 1 time in 20."""
_RESAMPLES = 20_000
_CHUNKS = 20
"""The resamples are drawn in this many parts, so that only one part is in memory at a time."""
_RISK = 0.05
"""The share of resamples in which a lead may vanish. All ordered pairs of solvers divide it."""
_NOTHING_FAILED = 1e-300
"""It stands for a threshold that may be as small as any, so that nobody is ahead of it."""
_TIE = 1e-9
"""Mean logarithms this close are a tie, so that rounding error cannot put a solver ahead."""


class Profile(NamedTuple):
    """`thresholds` has a row for each domain and a column for each solver."""

    setting: str
    encoding: str
    solvers: list[str]
    thresholds: NDArray[np.float64]
    unsettled: int
    """Domains left out, since some solver failed at the widest ε that it was given."""
    failing: NDArray[np.float64]
    """The widest ε that failed, or 0. The true threshold lies between this and `thresholds`."""

    @property
    def ratios(self) -> NDArray[np.float64]:
        """To the best solver on each domain (Dolan and Moré, 2002)."""
        return np.asarray(self.thresholds / self.thresholds.min(axis=1, keepdims=True))


class Lead(NamedTuple):
    """`ahead` needs an ε at least `factor` times smaller, as a geometric mean over the domains."""

    ahead: str
    behind: str
    factor: float


def profiles(thresholds: Sequence[Threshold]) -> list[Profile]:
    """One for each setting that several solvers ran, `default` first."""
    ladders = gap_ladders(thresholds)
    if not ladders:
        return []
    encoding = preferred([t.encoding for t in ladders], "hull")
    ladders = [
        t for t in ladders if t.encoding == encoding and t.setting == unseeded_name(t.setting)
    ]
    settings = sorted(distinct(t.setting for t in ladders), key=lambda name: name != "default")
    found = []
    for setting in settings:
        own = [t for t in ladders if t.setting == setting]
        solvers, passing = _table(own, lambda ladder: ladder.passes_from or np.inf)
        _, failing = _table(own, lambda ladder: ladder.largest_failing or 0.0)
        settled = np.isfinite(passing).all(axis=1)
        if len(solvers) > 1 and settled.any():
            unsettled = int((~settled).sum())
            found.append(
                Profile(setting, encoding, solvers, passing[settled], unsettled, failing[settled])
            )
    return found


def _table(
    ladders: Sequence[Threshold], gap_of: Callable[[Threshold], float]
) -> tuple[list[str], NDArray[np.float64]]:
    """The solvers, and a gap of each on each domain: infinite where it did not run."""
    domains: dict[object, dict[str, float]] = defaultdict(dict)
    for ladder in ladders:
        # The breakpoints of one split are not independent, so they count once.
        by_solver = domains[ladder.split]
        by_solver[ladder.solver] = max(by_solver.get(ladder.solver, 0.0), gap_of(ladder))
    solvers = list(distinct(solver for by_solver in domains.values() for solver in by_solver))
    rows = []
    for by_solver in domains.values():
        rows.append([by_solver.get(solver, np.inf) for solver in solvers])
    return solvers, np.array(rows)


def leads(profile: Profile) -> list[Lead]:
    """Those that survive resampling the domains, allowing for how many pairs are tried.

    A threshold is known only between two rungs, so the one ahead is held to the upper rung, and
    the one behind gets the lower.
    """
    if len(profile.thresholds) < FEWEST_DOMAINS:
        return []
    at_most = np.log(profile.thresholds)
    at_least = np.log(np.maximum(profile.failing, _NOTHING_FAILED))
    means_at_most, means_at_least = _resampled_means(at_most), _resampled_means(at_least)
    pairs = list(permutations(range(len(profile.solvers)), 2))
    found = []
    for ahead, behind in pairs:
        share_not_ahead = (means_at_most[:, ahead] >= means_at_least[:, behind] - _TIE).mean()
        if share_not_ahead <= _RISK / len(pairs):
            factor = float(np.exp((at_least[:, behind] - at_most[:, ahead]).mean()))
            found.append(Lead(profile.solvers[ahead], profile.solvers[behind], factor))
    return found


def reversals(one: Profile, other: Profile) -> list[tuple[str, str]]:
    """The pairs with a lead under one setting, whose mean order is the opposite under the other."""
    found = []
    for led, compared in ((one, other), (other, one)):
        means = dict(zip(compared.solvers, np.log(compared.thresholds).mean(axis=0), strict=True))
        for ahead, behind, _ in leads(led):
            are_in_both = ahead in means and behind in means
            if are_in_both and means[ahead] > means[behind] + _TIE and (behind, ahead) not in found:
                found.append((ahead, behind))
    return found


def _resampled_means(table: NDArray[np.float64]) -> NDArray[np.float64]:
    """The column means of each bootstrap sample of the rows. The seed is fixed."""
    count = len(table)
    random = np.random.default_rng(0)
    equal_chances = [1 / count] * count
    means = []
    for _ in range(_CHUNKS):
        times_drawn = random.multinomial(count, equal_chances, _RESAMPLES // _CHUNKS)
        means.append(times_drawn @ table / count)
    return np.vstack(means)
