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


def with_minus_sign(number: str) -> str:
    """-1e-06 becomes −1e-06: only the hyphen in front is a sign."""
    return f"−{number[1:]}" if number.startswith("-") else number


def counted(count: int, noun: str) -> str:
    ending = "" if count == 1 else "s"
    return f"{count:,} {noun}{ending}"


def listed(items: Sequence[str]) -> str:
    """As in "a, b and c"."""
    all_but_last = ", ".join(items[:-1])
    last = items[-1] if items else ""
    if all_but_last and last:
        return f"{all_but_last} and {last}"
    return all_but_last or last


def percent(count: int, total: int) -> str:
    if 0 < 1000 * count < total:
        return "<0.1%"
    return f"{count / total:.1%}"


def share(count: int, total: int) -> str:
    if not total:
        return "no cases"
    return f"{count:,} of {total:,} ({percent(count, total)})"


def figure(value: SupportsFloat | None) -> str:
    """An objective's value, to twelve digits."""
    return "none" if value is None else f"{float(value) + 0.0:.12g}"


def some(items: Sequence[str], most: int = 3) -> str:
    """The first few, and how many more there are."""
    shown = list(items[:most])
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return listed(shown)
