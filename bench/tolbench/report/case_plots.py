"""Plots of the cases themselves. Each is None when the run has nothing for it to show."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter
from numpy.typing import NDArray

from tolbench.partition.intervals import read_consequence
from tolbench.partition.split import Split
from tolbench.report.style import (
    Plot,
    label_left,
    legend_above,
    log_bins,
    looks,
    new_figure,
    small_multiples,
    solver_label,
)
from tolbench.results.frame import SPLIT
from tolbench.results.record import split_of
from tolbench.verdicts import NO_ANSWER, Verdict

_MOST_POINTS = 60
_BELOW = "below a"
_HOLDS = "holds a"
_ABOVE = "above a"
_SIDES = (_BELOW, _HOLDS, _ABOVE)


def rate_plot(cases: pd.DataFrame, solvers: list[str]) -> Plot | None:
    rows = cases.loc[cases["tests_eps"], ["solver", "eps_over_tau", "verdict"]]
    if rows.empty:
        return None
    ratio = rows["eps_over_tau"]
    if ratio.nunique() > _MOST_POINTS:
        ratio = 10 ** log_bins(ratio, 4)
    missed = rows["verdict"] == Verdict.MISCLASSIFIED
    figure = new_figure(7, 3.6)
    axes = figure.add_subplot(xscale="log")
    for solver, look in looks(solvers).items():
        mine = rows["solver"] == solver
        rates = missed[mine].groupby(ratio[mine]).mean()
        axes.plot(rates.index, rates.to_numpy(), markersize=5, clip_on=False, **look)
    axes.axvline(1, color="#444444", linewidth=1)
    place = axes.get_xaxis_transform()
    axes.annotate("ε = τ", (1, 1), xycoords=place, xytext=(4, -10), textcoords="offset points")
    axes.set(xlabel="ε / τ", ylabel="Cases misclassified", ylim=(0, 1.08))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(True)
    legend_above(figure, axes)
    caption = (
        f"Each curve is the share of cases in which a solver chose the wrong branch, among "
        f"{len(rows):,}. Lower is better. Right of the line, ε is above the solver's tolerance τ, "
        "and yet cases fail."
    )
    return Plot("rate", "How often the wrong branch is chosen", caption, figure)


class _LogAxis(NamedTuple):
    """One axis of the band map. Its values are base-10 exponents."""

    bins: "pd.Series[float]"
    """For each case, the centre of its cell."""
    centres: NDArray[np.float64]
    edges: NDArray[np.float64]


def _log_axis(ratios: "pd.Series[float]") -> _LogAxis:
    # Half decades are used only where a ladder has them, or the map would be striped with gaps.
    per_decade = 2 if _fills_half_decades(ratios) else 1
    bins = log_bins(ratios, per_decade)
    first = round(bins.min() * per_decade)
    last = round(bins.max() * per_decade)
    centres = np.arange(first, last + 1) / per_decade
    edges = np.append(centres, centres[-1] + 1 / per_decade) - 0.5 / per_decade
    return _LogAxis(bins, centres, edges)


def _fills_half_decades(ratios: "pd.Series[float]") -> bool:
    bins = log_bins(ratios, 2)
    half_decades = 2 * (bins.max() - bins.min()) + 1
    return bool(bins.nunique() > 0.8 * half_decades)


def band_map(cases: pd.DataFrame, solvers: list[str]) -> Plot | None:
    columns = ["solver", "eps", "delta", "feas_tol", "wrong"]
    rows = cases.loc[cases["formulation"] == "band", columns]
    if rows.empty:
        return None
    across = _log_axis(rows["eps"] / rows["feas_tol"])
    up = _log_axis(rows["delta"] / rows["feas_tol"])
    figure, panels = small_multiples(len(solvers), 3.1, sharey=True)
    colours = colormaps["cividis"].with_extremes(bad="white")
    for axes, solver in zip(panels, solvers, strict=True):
        mine = rows["solver"] == solver
        rates = rows["wrong"][mine].groupby([up.bins[mine], across.bins[mine]]).mean().unstack()
        grid = rates.reindex(index=up.centres, columns=across.centres).to_numpy(dtype=float)
        mesh = axes.pcolormesh(across.edges, up.edges, grid, cmap=colours, vmin=0, vmax=1)
        axes.set(title=solver_label(solver), xlabel="ε / τ")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"$10^{{{value:g}}}$"))
        for line in (axes.axvline, axes.axhline):
            line(0, color="#D55E00", linewidth=1, linestyle="--")
    label_left(panels, "δ / τ")
    figure.colorbar(
        mesh,
        ax=panels,
        label="Wrong answers",
        format=PercentFormatter(1),
        shrink=min(1, 3 / figure.get_figheight()),
    )
    caption = (
        "In the band formulation, values within ε of a count as a, and a gap of δ follows. A "
        "yellow cell has many wrong answers, so look for the δ above which a column is dark blue. "
        "Dashed lines mark τ. White cells were not run, since δ must be below ε."
    )
    return Plot("band_map", "Wrong answers with a band around a", caption, figure)


def confusion_plot(cases: pd.DataFrame, solvers: list[str]) -> Plot | None:
    columns = ["solver", "expected", "chosen", "status", "verdict", *SPLIT]
    rows = cases.loc[cases["model"] == "", columns]
    if rows.empty:
        return None
    tables = _confusion_tables(rows.groupby(columns, observed=True).size(), solvers)
    seen = {expected for table in tables.values() for expected, _ in table}
    down = [name for name in (*_SIDES, "infeasible", "any") if name in seen]
    across = [*_SIDES, "infeasible", "no answer"]
    figure, panels = small_multiples(len(solvers), 1.6 + 0.35 * len(down), sharey=True)
    for axes, solver in zip(panels, solvers, strict=True):
        table = tables[solver]
        grid = np.array([[table[expected, chosen] for chosen in across] for expected in down])
        _draw_counts(axes, grid)
        axes.set_xticks(range(len(across)), across, rotation=30, ha="right", rotation_mode="anchor")
        axes.set_yticks(range(len(down)), down)
        axes.set(title=solver_label(solver), xlabel="Chosen")
    label_left(panels, "Expected")
    caption = (
        "A row is the right branch, and a column the one that the solver chose. So right answers "
        "lie on the diagonal. Numbers are cases, and shading is the share of the row."
    )
    if "any" in seen:
        caption += " “Any” is x = a in a split without a gap, which allows every branch."
    return Plot("confusion", "The right branch against the chosen one", caption, figure)


def _confusion_tables(counts: Any, solvers: list[str]) -> dict[str, Counter[tuple[str, str]]]:
    """For each solver, its cases by the label of what was expected and of what was chosen."""
    tables: dict[str, Counter[tuple[str, str]]] = {solver: Counter() for solver in solvers}
    for key, count in counts.items():
        solver, expected, chosen, status, verdict, *cells = key
        split = split_of(tuple(cells))
        at = cells[SPLIT.index("at")]
        wanted = "infeasible"
        if expected:
            wanted = _side(split, at, expected) or "any"
        got = None if verdict in NO_ANSWER else _side(split, at, chosen)
        if got is None:
            got = "infeasible" if status == "infeasible" else "no answer"
        tables[solver][wanted, got] += count
    return tables


def _draw_counts(axes: Any, grid: NDArray[np.int64]) -> None:
    """Each count, shaded by its share of its row."""
    shares = grid / np.maximum(1, grid.sum(axis=1, keepdims=True))
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    for (row, column), count in np.ndenumerate(grid):
        if shares[row, column] > 0.55:
            ink = "white"
        elif count:
            ink = "black"
        else:
            ink = "#777777"
        axes.text(column, row, f"{count:,}", ha="center", va="center", color=ink, fontsize=8)


def _side(split: Split, at: float, consequence: str) -> str | None:
    """Where one consequence lies from the breakpoint; None for none or several."""
    k = read_consequence(consequence)
    if k is None or k not in range(len(split.pieces)):
        return None
    piece = split.pieces[k]
    if piece.holds(at):
        return _HOLDS
    return _BELOW if piece.stop <= at else _ABOVE
