"""Tables, JSON and the progress bar."""

import json
import shutil
import sys
import textwrap
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import click
from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table
from rich.text import Text


def say(text: str = "") -> None:
    """Print `text` with control characters made visible, since names come from users' files."""
    click.echo("".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text))


def say_wrapped(text: str, indent: str = "", hanging: str = "") -> None:
    """Only a terminal gets line breaks, so that a log can be searched for a sentence."""
    if sys.stdout.isatty():
        width = min(shutil.get_terminal_size().columns, 100)
        options: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
        say(
            textwrap.fill(
                text, width, initial_indent=indent, subsequent_indent=indent + hanging, **options
            )
        )
    else:
        say(indent + text)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> None:
    """The first `left` columns are text, and the rest numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, header in enumerate(headers):
        table.add_column(header, justify="left" if position < left else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


def print_json(value: Any) -> None:
    click.echo(json.dumps(value, default=asdict, indent=1, allow_nan=False))


@contextmanager
def progress_bar(label: str, after_seconds: float = 0.0) -> Iterator[Callable[[int, int], None]]:
    """It appears `after_seconds` from the first update, so bad input gets its message alone."""
    columns = (*Progress.get_default_columns(), MofNCompleteColumn(), TimeElapsedColumn())
    bar = Progress(
        *columns, console=Console(stderr=True), refresh_per_second=4, redirect_stdout=False
    )
    task = bar.add_task(label, total=None)

    delay = threading.Timer(after_seconds, bar.start)

    def update(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        if not after_seconds:
            bar.start()
        elif delay.ident is None:
            delay.start()

    try:
        yield update
    finally:
        delay.cancel()
        if delay.is_alive():
            delay.join()
        if bar.live.is_started:
            bar.stop()
