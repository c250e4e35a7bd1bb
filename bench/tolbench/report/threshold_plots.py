"""Plots of one run's thresholds: between solvers and encodings, and against domain and bound."""

from collections import defaultdict
from collections.abc import Sequence
from math import isfinite
from typing import Any

import numpy as np
from matplotlib.ticker import NullFormatter, PercentFormatter

from tolbench.formatting import counted
from tolbench.partition.split import Split
from tolbench.report.style import (
    Plot,
    label_left,
    legend_above,
    literal,
    looks,
    new_figure,
    small_multiples,
    solver_label,
)
from tolbench.results.profiles import Profile
from tolbench.results.safe_gaps import preferred
from tolbench.results.thresholds import Threshold


def _failing_ladders(thresholds: Sequence[Threshold]) -> list[Threshold]:
    ladders = (t for t in thresholds if t.parameter == "eps" and t.formulation != "closed")
    return [t for t in ladders if t.largest_failing and not t.integer]


def profile_plot(
    profiles: Sequence[Profile], solvers: list[str], name: str, title: str
) -> Plot | None:
    if not profiles:
        return None
    if len(profiles) == 1:
        figure = new_figure(7, 3.8)
        panels = [figure.add_subplot()]
    else:
        figure, panels = small_multiples(len(profiles), 3.2, sharey=True)
    styles = looks(solvers)
    for axes, profile in zip(panels, profiles, strict=True):
        _draw_profile(axes, profile, styles)
    label_left(panels, "Domains within that factor")
    legend_above(figure, max(panels, key=lambda axes: len(axes.lines)))
    caption = (
        "On each split, a solver's threshold is the smallest ε from which every case passed. A "
        "point at 10 and 80% means that on 80% of the splits it was within 10 times the best "
        "solver's. Higher and further left is better. Thresholds are known only to the nearest ε "
        f"that ran, so a small step means little. The encoding is {profiles[0].encoding}."
    )
    if unsettled := sum(profile.unsettled for profile in profiles):
        splits = counted(unsettled, "split")
        caption += f" Left out: {splits} on which a solver failed at its widest ε."
    return Plot(name, title, caption, figure)


def _draw_profile(axes: Any, profile: Profile, styles: dict[str, dict[str, Any]]) -> None:
    right = 3 * max(float(profile.ratios.max()), 4.0)
    for place, solver in enumerate(profile.solvers):
        ratios = profile.ratios[:, place]
        steps = np.unique(np.round(np.append(ratios, [1.0, right]), 6))
        shares = (ratios[:, None] <= steps * (1 + 1e-6)).mean(axis=0)
        # Ladders have few rungs, so curves coincide. A slight offset keeps each in sight.
        offset = 0.007 * (place - (len(profile.solvers) - 1) / 2)
        axes.step(
            steps,
            shares + offset,
            where="post",
            markersize=5,
            markevery=slice(0, -1),
            **styles[solver],
        )
    axes.set(
        xscale="log",
        xlim=(0.85, right),
        ylim=(-0.04, 1.05),
        xlabel="Threshold / the best solver's",
    )
    axes.set_title(f"{literal(profile.setting)}: {counted(len(profile.ratios), 'domain')}")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(True)


def staged_plot(thresholds: Sequence[Threshold], solvers: list[str]) -> Plot | None:
    largest: dict[tuple[str, str], dict[Split, float]] = defaultdict(dict)
    for t in _failing_ladders(thresholds):
        if t.formulation == "gap" and t.setting in ("default", "no-presolve"):
            mine = largest[t.solver, t.encoding]
            mine[t.split] = max(mine.get(t.split, 0.0), t.largest_failing or 0.0)
    pairs = {
        solver: [s for s in largest[solver, "staged"] if s in largest[solver, "hull"]]
        for solver in solvers
    }
    shown = [solver for solver in solvers if pairs[solver]]
    if not shown:
        return None
    figure, panels = small_multiples(len(shown), 3.1, sharex=True, sharey=True)
    for axes, (solver, look) in zip(panels, looks(shown).items(), strict=True):
        widths = [split.upper - split.lower for split in pairs[solver]]
        hull = [largest[solver, "hull"][split] for split in pairs[solver]]
        staged = [largest[solver, "staged"][split] for split in pairs[solver]]
        axes.vlines(widths, staged, hull, color="#cccccc", linewidth=1)
        for name, gaps, fill in (("hull", hull, "white"), ("staged", staged, look["color"])):
            style = look | {"linestyle": "none", "markerfacecolor": fill, "label": name}
            axes.plot(widths, gaps, **style)
        axes.set(
            title=solver_label(solver), xscale="log", yscale="log", xlabel="Domain width U − L"
        )
        axes.grid(True)
        axes.legend(loc="upper left", frameon=True, framealpha=1)
    label_left(panels, "Largest failing ε")
    caption = (
        "The staged encoding replaces a big M by two smaller ones. Each line joins the two "
        "encodings on one split, at default tolerances with presolve on or off. Lower is better."
    )
    return Plot("staged", "The staged encoding against hull", caption, figure)


def domain_plot(thresholds: Sequence[Threshold], solvers: list[str]) -> Plot | None:
    rows = _failing_ladders(thresholds)
    if not rows:
        return None
    encoding = preferred([t.encoding for t in rows], "hull")
    rows = [t for t in rows if t.encoding == encoding]
    setting = preferred([t.setting for t in rows], "default")
    settings = {setting, "no-presolve"} if setting == "default" else {setting}
    rows = [t for t in rows if t.setting in settings]
    figure = new_figure(8, 3.5)
    by_width, by_at = figure.subplots(1, 2, sharey=True)
    for solver, look in looks(solvers).items():
        largest: dict[tuple[float, float], float] = {}
        for t in rows:
            if t.solver == solver:
                place = t.upper - t.lower, abs(t.at)
                largest[place] = max(largest.get(place, 0.0), t.largest_failing or 0.0)
        style: dict[str, Any] = look | {"linestyle": "none", "markersize": 6}
        gaps = list(largest.values())
        by_width.plot([width for width, _ in largest], gaps, **style)
        by_at.plot([at for _, at in largest], gaps, **style)
    by_width.set(
        xscale="log", yscale="log", xlabel="Domain width U − L", ylabel="Largest failing ε"
    )
    by_at.set_xscale("symlog", linthresh=1, linscale=0.6)
    by_at.set(xlabel="|a|", xlim=(-0.4, 3 * max(1.0, *(abs(t.at) for t in rows))))
    by_width.grid(True)
    by_at.grid(True)
    legend_above(figure, by_width)
    used = " and ".join(sorted({t.setting for t in rows}))
    caption = (
        "Each point is a split, at the widest ε that failed. Points that rise to the right show "
        "that wider bounds, or a larger breakpoint a, need a wider ε. "
        f"The encoding is {encoding}, under {used}."
    )
    return Plot("domain", "Largest failing ε against the domain", caption, figure)


def bound_plot(thresholds: Sequence[Threshold], solvers: list[str]) -> Plot | None:
    points: dict[str, set[tuple[float, float]]] = defaultdict(set)
    for t in thresholds:
        if t.bound and isfinite(t.bound) and t.largest_failing and not t.integer:
            points[t.solver].add((t.bound, t.largest_failing))
    if not points:
        return None
    figure = new_figure(6.2, 4.2)
    axes = figure.add_subplot(xscale="log", yscale="log")
    all_points = [point for of_solver in points.values() for point in of_solver]
    low = min(map(min, all_points)) / 3
    high = max(map(max, all_points)) * 3
    axes.fill_between([low, high], [low, high], high, color="#f3f3f3", zorder=0)
    axes.plot([low, high], [low, high], color="#444444", linewidth=1)
    axes.text(0.03, 0.95, "Failure above the bound", transform=axes.transAxes, color="#444444")
    for solver, look in looks(solvers).items():
        mine = sorted(points[solver])
        style: dict[str, Any] = look | {"linestyle": "none", "markersize": 5, "alpha": 0.8}
        axes.plot([bound for bound, _ in mine], [failing for _, failing in mine], **style)
    axes.set(xlabel="Derived bound", ylabel="Largest failing gap")
    axes.set(xlim=(low, high), ylim=(low, high))
    axes.grid(True)
    legend_above(figure, axes)
    caption = (
        "Each point is one split under one setting: across is its safe ε, and up the widest gap "
        "that failed. A solver that keeps to its stated tolerances stays below the diagonal."
    )
    return Plot("bound", "Measured threshold against derived bound", caption, figure)
