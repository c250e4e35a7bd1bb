"""The commands that run many cases: solvers, sweep, hunt and nightly."""

import os
import sys
from pathlib import Path
from typing import Any

import click

import tolbench
from tolbench import defaults
from tolbench.cli import options


@click.command()
def solvers() -> None:
    """List the solvers, their tolerances, and why any cannot run."""
    from tolbench.cli.run_text import print_prover, print_solvers
    from tolbench.exact.exact_scip import find_exact_scip

    print_solvers(tolbench.list_solvers())
    print_prover(find_exact_scip())


@click.command()
@click.argument("suite", default=defaults.SUITE)
@click.option(
    "--out", metavar="DIR", default=defaults.RESULTS, show_default=True, help="Results folder."
)
@options.solvers
@options.workers
@options.no_report
@click.option("--dry-run", is_flag=True, help="Count the cases; solve and write nothing.")
@click.option("--scheduler", metavar="ADDRESS", help="Send the batches to this Dask scheduler.")
@options.archive
@options.overwrite
@options.keep
def sweep(
    *,
    suite: str,
    out: str,
    solvers: tuple[str, ...],
    workers: int | None,
    no_report: bool,
    dry_run: bool,
    scheduler: str | None,
    archive: bool,
    overwrite: bool,
    keep: int | None,
) -> None:
    """Run a suite, or resume it, and judge every answer.

    SUITE is a TOML file or a built-in name: quick, default, nightly, baseline, reported, corpus,
    constants.
    """
    from tolbench.cli.run_text import print_plan, print_sweep
    from tolbench.cli.terminal import progress_bar

    existing = options.existing(archive, overwrite)
    if dry_run:
        print_plan(tolbench.plan_sweep(suite, solvers=solvers))
        return
    with progress_bar("Solving") as progress:
        result = tolbench.run_sweep(
            suite,
            out,
            solvers=solvers,
            workers=workers,
            report=not no_report,
            existing=existing,
            keep=keep,
            scheduler=scheduler,
            progress=progress,
        )
    print_sweep(result)


@click.command()
@click.option(
    "--out", metavar="DIR", default=defaults.HUNT_RESULTS, show_default=True, help="Results folder."
)
@options.solvers
@click.option(
    "--seed",
    default=defaults.HUNT_SEED,
    show_default=True,
    help="The same seed finds the same cases.",
)
@click.option(
    "--kind",
    type=click.Choice(["splits", "models"], case_sensitive=False),
    default=defaults.HUNT_KIND,
    show_default=True,
    help="Draw single splits, or generate whole models and write a bug report for each find.",
)
@click.option(
    "--budget",
    type=int,
    help=(
        f"Most solves [{defaults.HUNT_BUDGET}; for models {defaults.MODEL_HUNT_BUDGET}, "
        "or what --seconds allows]."
    ),
)
@click.option("--seconds", type=float, help="Also stop after about this long.")
@options.no_report
@options.archive
@options.overwrite
def hunt(
    *,
    out: str,
    solvers: tuple[str, ...],
    seed: int,
    kind: str,
    budget: int | None,
    seconds: float | None,
    no_report: bool,
    archive: bool,
    overwrite: bool,
) -> None:
    """Search for failures that the tolerances do not explain."""
    from tolbench.cli.run_text import print_hunt
    from tolbench.cli.terminal import progress_bar

    with progress_bar("Hunting") as progress:
        result = tolbench.hunt(
            out,
            solvers=solvers,
            kind=kind,
            seed=seed,
            budget=budget,
            seconds=seconds,
            report=not no_report,
            existing=options.existing(archive, overwrite),
            progress=progress,
        )
    print_hunt(result)


@click.command()
@click.argument("suite", default=defaults.NIGHTLY_SUITE)
@click.option(
    "--out", metavar="DIR", default=defaults.NIGHTLY_RESULTS, show_default=True, help="Home folder."
)
@click.option("--accept", is_flag=True, help="Make tonight's verdicts the reference, and exit 0.")
@click.option(
    "--reference",
    metavar="DIR",
    default=defaults.REFERENCE,
    show_default=True,
    help="Shared references, for a solver that has none in the home folder.",
)
@click.option("--baseline", metavar="DIR", help="Compare with this run instead of the reference.")
@options.keep
@options.solvers
@options.workers
@click.option("--budget", type=int, help="Most solves for each of the two hunts [as for hunt].")
def nightly(**keywords: Any) -> None:
    """Sweep, hunt, compare every verdict with the reference, and exit 1 on a regression."""
    from tolbench.cli.run_text import print_hunt, print_sweep
    from tolbench.cli.terminal import progress_bar, say

    with progress_bar("Solving") as progress:
        result = tolbench.run_nightly(**keywords, progress=progress)
    print_sweep(result.sweep)
    say()
    print_hunt(result.hunt)
    if result.model_hunt:
        say()
        print_hunt(result.model_hunt)
    say(f"\n{result.summary}")
    if result.history_missing and os.environ.get("GITHUB_ACTIONS"):
        say("::warning title=tolbench::No history.csv was found, so the history starts anew.")
    sys.exit(1 if result.regressed else 0)


@click.command()
@click.argument("model")
@click.option(
    "--solver",
    metavar="NAME",
    required=True,
    help="The solver that is wrong, or a release such as highs@1.14.0.",
)
@options.params
@options.time_limit
@click.option("--out", metavar="DIR", required=True, help="A new folder for the bug report.")
def reduce(model: str, out: str, **keywords: Any) -> None:
    """Make a model that a solver gets wrong as small as can be, and write a bug report."""
    from tolbench.cli.terminal import progress_bar, say

    try:
        with progress_bar("Rows and columns removed") as progress:
            result = tolbench.reduce_model(model, out, **keywords, progress=progress)
    except KeyboardInterrupt:
        if Path(out, "model.mps").exists():
            say(f"The smallest model so far is in {out}.")
        raise
    say(result.summary)
    if result.folder:
        say(f"Wrote {result.folder}; start with {result.folder / 'README.md'}")


COMMANDS = (solvers, sweep, hunt, reduce, nightly)
