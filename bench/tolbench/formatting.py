"""Numbers and lists as people read them."""

from collections.abc import Sequence
from typing import SupportsFloat


def short(value: float | None) -> str:
    """Three significant digits, with thousands separators where they help."""
    if value is None:
        return "none"
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e10 else f"{rounded:g}"


def full(value: float) -> str:
    """Every digit that the double needs, and no more."""
    return repr(value + 0.0).removesuffix(".0")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def percent(count: int, total: int) -> str:
    return "<0.1%" if 0 < 1000 * count < total else f"{count / total:.1%}"


def share(count: int, total: int) -> str:
    return f"{count:,} of {total:,} ({percent(count, total)})" if total else "no cases"


def figure(value: SupportsFloat | None) -> str:
    """An objective's value, to twelve digits."""
    return "none" if value is None else f"{float(value) + 0.0:.12g}"


def some(items: Sequence[str], most: int = 3) -> str:
    """The first few, and how many more there are."""
    more = [f"{len(items) - most:,} more"] if len(items) > most else []
    return listed([*items[:most], *more])
