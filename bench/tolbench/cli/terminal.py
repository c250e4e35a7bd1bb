"""Tables, JSON and the progress bar."""

import json
import shutil
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import click
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

from tolbench.output.text import table_text, visible


def say(text: str = "") -> None:
    click.echo(visible(text))


def terminal_width() -> int | None:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> None:
    say(table_text(headers, rows, left, terminal_width()))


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
