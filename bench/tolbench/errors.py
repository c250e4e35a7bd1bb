"""The one exception and the one warning that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the cause and place; the command line exits with status 2."""


class ReadingWarning(UserWarning):
    """A file was read, but may not say what was meant. The command line prints it as a note."""


def unknown_name(what: str, name: str, known: Iterable[str]) -> str:
    """A sentence that rejects `name` and offers the nearest known one, or all of them."""
    choices = list(known)
    close = get_close_matches(name.lower(), choices, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(choices)}"
    return f"unknown {what} {name!r}; {hint}"


def known_name(what: str, name: str, known: Iterable[str]) -> str:
    """The spelling in `known` of a name in any letter case, and with `_` for `-`."""
    choices = {choice.lower(): choice for choice in known}
    wanted = name.strip().lower()
    if found := choices.get(wanted) or choices.get(wanted.replace("_", "-")):
        return found
    raise InputError(unknown_name(what, name, choices.values()))
