"""What the plots share: a colour-blind safe look, and log-scale binning."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

# Okabe and Ito's palette. Markers and dashes repeat the distinction for greyscale print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^DvPX"
_DASHES = ("-", "--", "-.", ":")
_USUAL_ORDER = ("highs", "scip", "gurobi", "cplex")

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


def looks(solvers: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Line properties per solver. The usual solvers keep theirs from one report to the next."""
    names = list(solvers)
    order = [*_USUAL_ORDER, *(name for name in names if name not in _USUAL_ORDER)]
    return {
        name: {
            "color": _COLOURS[order.index(name) % len(_COLOURS)],
            "marker": _MARKERS[order.index(name) % len(_MARKERS)],
            "linestyle": _DASHES[order.index(name) % len(_DASHES)],
            "markerfacecolor": "none",
            "label": literal(name),
        }
        for name in names
    }


def literal(text: str) -> str:
    """Matplotlib reads text between dollar signs as mathematics."""
    return text.replace("$", r"\$")


def log_bins(values: "pd.Series[float]", per_decade: int) -> "pd.Series[float]":
    """Each value's base-10 exponent, to the nearest 1/`per_decade`."""
    return pd.Series(np.round(np.log10(values) * per_decade) / per_decade + 0.0, values.index)
