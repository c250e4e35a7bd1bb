"""What the titles of a table's columns, and the labels of its other rows, usually mean."""

import re

_UNIT = re.compile(r"\s*[(\[].{0,40}$")
_VALUES = {
    *("value", "val", "solution", "varvalue", "var value", "activity", "primal", "level", "l"),
    *("final value", "optimal value", "solution value", "primal value", "result", "var"),
}
_NOT_VALUES = {
    *("lower", "upper", "lower bound", "upper bound", "lb", "ub", "lo", "up", "min", "max"),
    *("lowbound", "upbound", "marginal", "m", "dual", "reduced cost", "reduced gradient", "rc"),
    *("dj", "scale", "slack", "cost", "obj", "objective coefficient", "coefficient", "price"),
    *("allowable increase", "allowable decrease", "original value", "initial value", "initial"),
    *("start", "index", "id", "no", "#", "unnamed: 0", "fixed", "stale", "integer"),
}
_NAMES = {"name", "variable", "var", "varname", "variable name", "column"}
_SUMMARY = re.compile(
    r"(?:grand |sub ?)?totals?\b|sum\b|obj\b|objval|objective|optimum|status|solver|model\b"
    r"|(?:mip )?gap\b|(?:best )?bound\b|(?:run|solve)? ?time\b|nodes|iterations"
    r"|date\b|dtype|units?\b|(?:cost|profit|summe|gesamt)$"
)


def _plain(title: str) -> str:
    """`_var.lb`, `Reduced_Costs` and `Value (t)` give `lb`, `reduced cost` and `value`."""
    last = re.split(r"[./]", _UNIT.sub("", title[:200]).strip(". "))[-1]
    words = " ".join(last.lower().replace("_", " ").split())
    return words if words in _NOT_VALUES else words.removesuffix("s")


def means_values(title: str) -> bool:
    return _plain(title) in _VALUES


def means_no_values(title: str) -> bool:
    return _plain(title) in _NOT_VALUES


def means_names(title: str) -> bool:
    return _plain(title) in _NAMES


def is_a_summary(label: str) -> bool:
    """Whether a row with this label holds a total or a status, and no variable."""
    words = " ".join(label[:200].lower().replace("_", " ").strip(":= ").split())
    # A label with an index or a number, such as total_3, is rather a variable of another model.
    return not words or bool(_SUMMARY.match(words) and not re.search(r"\d|\[", words))
