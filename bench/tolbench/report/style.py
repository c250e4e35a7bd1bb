"""What the plots share: a colour-blind safe look, and log-scale binning."""

from collections.abc import Iterable
from math import ceil
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tolbench.iterables import distinct
from tolbench.runtime.releases import family, title_of

# Okabe and Ito's palette. Markers and dashes repeat the distinction for greyscale print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^DvPX*h<>p"
_DASHES = ("-", "--", "-.", ":")
_USUAL_ORDER = ("highs", "scip", "gurobi", "cplex", "cbc", "glpk", "xpress")
_MOST_ACROSS = 3

RC: Any = {
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e4e4e4",
    "axes.axisbelow": True,
    "legend.frameon": False,
    "pdf.fonttype": 42,
}


class Plot(NamedTuple):
    name: str
    title: str
    caption: str
    figure: Figure


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def small_multiples(count: int, height: float, **sharing: bool) -> tuple[Figure, list[Any]]:
    """Panels in rows of a few, so that seven solvers are as legible as two."""
    across = 2 if count == 4 else min(count, _MOST_ACROSS)
    down = ceil(count / across)
    figure = new_figure(max(4.5, 1 + 2.7 * across), 0.5 + down * (height - 0.5))
    options: dict[str, Any] = {**sharing, "squeeze": False}
    panels = list(np.ravel(figure.subplots(down, across, **options)))
    for spare in panels[count:]:
        spare.remove()
    for axes in panels[:count]:
        axes.tick_params(labelbottom=True)
    return figure, panels[:count]


def label_left(panels: list[Any], text: str) -> None:
    for axes in panels:
        if axes.get_subplotspec().is_first_col():
            axes.set_ylabel(text)


def legend_above(figure: Figure, axes: Any) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=min(len(labels), 4) or 1)


def looks(solvers: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Line properties per solver. The usual solvers keep theirs from one report to the next.

    The releases of one solver share its colour.
    """
    names = list(solvers)
    family_order = distinct([*_USUAL_ORDER, *map(family, names)])
    name_order = distinct([*_USUAL_ORDER, *names])
    properties = {}
    for name in names:
        family_place = family_order.index(family(name))
        releases = sorted(other for other in names if family(other) == family(name))
        properties[name] = {
            "color": _COLOURS[family_place % len(_COLOURS)],
            "marker": _MARKERS[name_order.index(name) % len(_MARKERS)],
            "linestyle": _DASHES[(family_place + releases.index(name)) % len(_DASHES)],
            "markerfacecolor": "none",
            "label": solver_label(name),
        }
    return properties


def solver_label(name: str) -> str:
    return literal(title_of(name))


def literal(text: str) -> str:
    """Matplotlib reads text between dollar signs as mathematics."""
    return text.replace("$", r"\$")


def log_bins(values: "pd.Series[float]", per_decade: int) -> "pd.Series[float]":
    """Each value's base-10 exponent, to the nearest 1/`per_decade`."""
    return pd.Series(np.round(np.log10(values) * per_decade) / per_decade + 0.0, values.index)
