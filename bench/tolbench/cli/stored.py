"""The commands that work on stored results: report, publish, compare and repro."""

import sys
from pathlib import Path

import click

import tolbench


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--public", is_flag=True, help="Leave out solvers whose licences bar publishing.")
def report(folder: str, public: bool) -> None:
    """Write report.html, report.md and plots/ for a results folder."""
    from tolbench.cli.terminal import say
    from tolbench.results.stored_run import StoredRun

    say(f"Wrote {tolbench.write_report(folder, public=public)}")
    if not StoredRun.open(folder).manifest.complete:
        say("The run is unfinished, and the report says so.")
    if public:
        say("The CSV files are unchanged; tolbench publish makes a whole folder safe to publish.")


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--out", metavar="DIR", required=True, help="Folder for the public copy.")
@click.option("--overwrite", is_flag=True, help="Delete any run in that folder first.")
def publish(folder: str, out: str, overwrite: bool) -> None:
    """Copy a results folder, keeping only what may be published."""
    from tolbench.cli.terminal import say
    from tolbench.formatting import listed
    from tolbench.results.manifest import load_manifest

    say(f"Wrote {tolbench.publish(folder, out, overwrite=overwrite)}")
    solvers = load_manifest(Path(folder)).solvers
    if withheld := [name for name, entry in solvers.items() if not entry.publishable]:
        say(f"Left out {listed(withheld)}, whose results may not be published.")


@click.command()
@click.argument("old")
@click.argument("new")
@click.option("--strict", is_flag=True, help="Count every new failure, and any lost coverage.")
@click.option("--markdown", metavar="FILE", help="Also write Markdown here; - prints it instead.")
@click.option(
    "--releases",
    nargs=2,
    metavar="A B",
    help="Compare only the solver A in OLD with B in NEW, such as highs@1.14.0 highs.",
)
def compare(
    *, old: str, new: str, strict: bool, markdown: str | None, releases: tuple[str, str] | None
) -> None:
    """Compare two runs case by case, and exit 1 on a regression.

    OLD and NEW are results folders or cases.csv files.
    """
    from tolbench.cli.terminal import say
    from tolbench.regressions.wording.text import comparison_markdown, comparison_text

    if markdown and Path(markdown).suffix.lower() in (".csv", ".json"):
        raise tolbench.InputError(f"--markdown would overwrite {markdown}; name a .md file")
    comparison = tolbench.compare_runs(old, new, strict=strict, releases=releases)
    if markdown == "-":
        say(comparison_markdown(comparison))
    else:
        say(comparison_text(comparison))
        if markdown:
            # It is written in place, because a CI job's summary file must stay the same file.
            Path(markdown).write_text(comparison_markdown(comparison), encoding="utf-8")
    sys.exit(1 if comparison.regressed else 0)


@click.command()
@click.argument("folder", metavar="DIR")
@click.argument("case_id")
@click.option("--out", metavar="DIR", required=True, help="A new folder for the reproducer.")
def repro(folder: str, case_id: str, out: str) -> None:
    """Solve one case again, and export it for a bug report."""
    from tolbench.cli.terminal import say
    from tolbench.formatting import listed
    from tolbench.results.wording import explain

    result = tolbench.reproduce(folder, case_id, out)
    files = ", ".join(sorted(path.name for path in result.folder.iterdir()))
    say(f"{explain(result.recorded)}\n{result.summary}")
    if result.replayed:
        say(f"The solver's own reader gives the same answer on {listed(result.replayed)}.")
    else:
        say("The solver's own reader gives that answer on neither model file; README.md says why.")
    say(f"Wrote {result.folder}: {files}")


COMMANDS = (report, publish, compare, repro)
