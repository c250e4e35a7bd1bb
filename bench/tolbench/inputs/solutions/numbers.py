"""Numbers as spreadsheets show them. 12,000 is 12000 in one country and 12 in another."""

import re
from collections.abc import Iterable
from enum import Enum


class Typed(str):
    """A number that a program stored as one, so that it has only one reading."""

    __slots__ = ()


class Style(Enum):
    """The decimal mark, and the mark that groups thousands."""

    POINT = (".", ",")
    COMMA = (",", ".")


def _pattern(style: Style) -> re.Pattern[str]:
    mark, group = map(re.escape, style.value)
    # India groups by hundreds after the first thousand.
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} '’\u202f]\d{{2,3}})*[{group} '’\u202f]\d{{3}}"
    plain = rf"(?:\d+(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{plain}|{grouped}(?:{mark}\d*)?)", re.ASCII)


_PATTERNS = {style: _pattern(style) for style in Style}
_GROUP_MARKS = {style: str.maketrans("", "", f"{style.value[1]} '’\u202f") for style in Style}
_WORDS = {"true": "1", "false": "0", ".": "0", "eps": "0"}
"""GAMS prints 0 as a point, and a zero that it stores as EPS."""
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)", re.I)
_LONGEST = 400


def reading(cell: str, style: Style) -> str | None:
    """The cell as Python would write it; None if it is no number in this style."""
    if isinstance(cell, Typed):
        return cell
    text = cell.replace("−", "-").removeprefix("'")
    if len(text) <= _LONGEST and _PATTERNS[style].fullmatch(text):
        return text.translate(_GROUP_MARKS[style]).replace(",", ".")
    return _WORDS.get(text.lower())


def is_number(cell: str) -> bool:
    if cell.isdecimal() or any(reading(cell, style) for style in Style):
        return True
    return bool(_NOT_FINITE.fullmatch(cell))


def is_grouped(cell: str, style: Style) -> bool:
    text = cell.removeprefix("'")
    return not isinstance(cell, Typed) and text.translate(_GROUP_MARKS[style]) != text


def has_two_readings(cell: str) -> bool:
    one, other = (reading(cell, style) for style in Style)
    return one is not None and other is not None and float(one) != float(other)


def settled_style(cells: Iterable[str]) -> set[Style]:
    """The styles that some cell can only be read in, as 0,5 and 1,234.5 can."""
    styles = set()
    for cell in set(cells):
        if not cell.isdecimal():
            possible = [style for style in Style if reading(cell, style) is not None]
            if len(possible) == 1:
                styles.add(possible[0])
    return styles
