"""The command line. Each command imports what it needs only when it runs."""

import errno
import os
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from tolbench.cli import modelling, running, stored
from tolbench.errors import InputError, ReadingWarning
from tolbench.printing import spell_out
from tolbench.version import __version__

_OUT_OF_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_JOBS = {
    "Comparing solvers": ("solvers", "sweep", "report", "publish", "hunt", "repro"),
    "Checking your model": ("advise", "check", "audit", "solve", "reduce"),
    "Guarding CI": ("nightly", "compare"),
}


class _Refusal(click.ClickException):
    exit_code = 2


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    """Each of our own is said once, and without the source line that Python would add."""
    usual = warnings.showwarning
    said = set()

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if category is not ReadingWarning:
            usual(message, category, *place)
        elif str(message) not in said:
            said.add(str(message))
            click.echo(f"Note: {message}", err=True)

    with warnings.catch_warnings(action="always", category=ReadingWarning):
        warnings.showwarning = show  # type: ignore[assignment]
        yield


class _Commands(click.Group):
    """Turns bad input and a failing disk into one line and exit status 2."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # This comes before `--help` is printed.
        spell_out(sys.stdout)
        spell_out(sys.stderr)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _warnings_as_notes():
                return super().invoke(ctx)
        except InputError as error:
            raise _Refusal(str(error)) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
            hint = self._hint(ctx) if error.errno in _OUT_OF_ROOM else ""
            raise _Refusal(f"{place}{error.strerror or error}{hint}") from None
        except KeyboardInterrupt:
            click.echo(f"Interrupted{self._hint(ctx)}", err=True)
            ctx.exit(130)
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except Exception:
            # Python's own status would be 1, which here means that something is proven wrong.
            click.echo(f"{traceback.format_exc()}This is a bug in tolbench.", err=True)
            ctx.exit(3)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for job, names in _JOBS.items():
            with formatter.section(job):
                # One width for all the sections keeps their texts in line.
                formatter.write_dl(
                    [(n.ljust(width), self.commands[n].get_short_help_str(100)) for n in names]
                )

    @staticmethod
    def _hint(ctx: click.Context) -> str:
        if ctx.invoked_subcommand in ("sweep", "nightly"):
            return ". Finished batches are kept, and the same command resumes."
        return ""


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="tolbench")
def main() -> None:
    """Stress-test MIP solver tolerances, and judge every answer exactly.

    Exit status: 0 done, 1 a finding that should fail a CI job, 2 bad input, 3 a bug of ours.
    """


for _command in (*running.COMMANDS, *stored.COMMANDS, *modelling.COMMANDS):
    main.add_command(_command)
