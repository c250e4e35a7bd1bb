"""Options that several commands share."""

from typing import Literal

import click

from tolbench import defaults

solvers = click.option(
    "--solver",
    "solvers",
    multiple=True,
    metavar="NAME",
    help="Use only this solver, or a release such as highs@1.14.0; repeat for more.",
)
workers = click.option("--workers", type=int, metavar="N", help="Worker processes [all cores].")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")
no_report = click.option("--no-report", is_flag=True, help="Write no plots and no report.")
archive = click.option(
    "--archive", is_flag=True, help="Move a different run in the folder to its archive/."
)
keep = click.option(
    "--keep", type=int, metavar="N", help="Delete all but the latest N archived runs [keep all]."
)
overwrite = click.option(
    "--overwrite", is_flag=True, help="Delete any run in the folder and start afresh."
)
time_limit = click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help=f"For each solve and each exact computation [{defaults.AUDIT_SECONDS:g}; more if large].",
)
params = click.option(
    "--params", metavar="FILE", help="The solver's parameter file, for your tolerances."
)


def existing(archive: bool, overwrite: bool) -> Literal["refuse", "archive", "overwrite"]:
    if archive and overwrite:
        raise click.UsageError("give only one of --archive and --overwrite")
    if archive:
        return "archive"
    if overwrite:
        return "overwrite"
    return "refuse"
