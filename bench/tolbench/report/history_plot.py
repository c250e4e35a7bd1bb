"""The plot of a nightly run's thresholds over time."""

from collections.abc import Sequence
from typing import Any

from matplotlib import dates

from tolbench.report.style import Plot, literal, looks, new_figure, solver_label
from tolbench.results.history import HistoryRow
from tolbench.results.safe_gaps import preferred

# The functions of this module have no type annotations.
_dates: Any = dates


def history_plot(history: Sequence[HistoryRow]) -> Plot | None:
    """One panel for each solver, on the suite that ran last."""
    if not history:
        return None
    encoding = preferred([row.encoding for row in history], "hull")
    setting = preferred([row.setting for row in history if row.encoding == encoding], "default")
    suite = history[-1].suite
    rows = [r for r in history if (r.suite, r.setting, r.encoding) == (suite, setting, encoding)]
    if not rows:
        return None
    rows.sort(key=lambda row: row.date)
    solvers = looks(dict.fromkeys(row.solver for row in rows))
    figure = new_figure(7, 0.8 + 1.5 * len(solvers))
    panels = figure.subplots(len(solvers), 1, sharex=True, sharey=True, squeeze=False)[:, 0]
    for axes, (solver, look) in zip(panels, solvers.items(), strict=True):
        _draw_solver(axes, [row for row in rows if row.solver == solver], look)
    _scale_shared_axes(panels[-1], rows)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    figure.supylabel("Largest failing ε / τ", fontsize=9.5)
    caption = (
        "Each night's failing ε, as a multiple of τ. A rise means that the solver got worse, and a "
        f"vertical line marks a new version. The encoding is {encoding}, and the setting {setting}."
    )
    return Plot("history", "Thresholds over time", caption, figure)


def _draw_solver(axes: Any, rows: Sequence[HistoryRow], look: dict[str, Any]) -> None:
    days = [_dates.date2num(row.date) for row in rows]
    worst = [row.largest_failing_eps_over_tau for row in rows]
    typical = [row.median_failing_eps_over_tau for row in rows]
    solid = look | {"linestyle": "-", "markerfacecolor": look["color"], "label": "Worst domain"}
    dotted = look | {"linestyle": ":", "label": "Median domain"}
    axes.plot(days, worst, **solid)
    axes.plot(days, typical, **dotted)
    version = None
    for day, row in zip(days, rows, strict=True):
        if row.solver_version != version:
            version = row.solver_version
            axes.axvline(day, color="#999999", linewidth=0.8)
            label = f" {literal(version)}"
            axes.text(day, 0.04, label, transform=axes.get_xaxis_transform(), fontsize=8)
    axes.set_yscale("symlog", linthresh=1)
    axes.set_title(solver_label(rows[0].solver), loc="left")
    axes.grid(True, axis="y")


def _scale_shared_axes(axes: Any, rows: Sequence[HistoryRow]) -> None:
    first = _dates.date2num(rows[0].date)
    last = _dates.date2num(rows[-1].date)
    span = max(last - first, 4)
    top = 10 * max(1.0, *(row.largest_failing_eps_over_tau for row in rows))
    axes.set(xlim=(first - span / 20, last + span / 4), ylim=(0, top))
    axes.yaxis.get_major_locator().set_params(numticks=5)
    locator = _dates.AutoDateLocator(minticks=3, maxticks=8)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(_dates.ConciseDateFormatter(locator))
