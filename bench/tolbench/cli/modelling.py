"""The commands for a modeller's own numbers and files: advise, audit, check and solve."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import tolbench
from tolbench import defaults
from tolbench.cli import options


@click.command()
@click.option("--lower", type=float, required=True, metavar="L", help="Lower bound of x.")
@click.option(
    "--at",
    type=float,
    required=True,
    multiple=True,
    metavar="A",
    help="What x is compared with; repeat it, in increasing order, for tiers.",
)
@click.option("--upper", type=float, required=True, metavar="U", help="Upper bound of x.")
@click.option(
    "--equal",
    default=defaults.EQUAL,
    show_default=True,
    help="Where x = a belongs: own (an interval of its own), below (x <= a) or above (x >= a).",
)
@click.option("--integer", is_flag=True, help="x is an integer.")
@options.solvers
@click.option(
    "--formulation", default=defaults.FORMULATION, show_default=True, help="gap, band or closed."
)
@click.option(
    "--encoding",
    default=defaults.ENCODING,
    show_default=True,
    help="hull, two-binary, centered, big-m, indicator or staged.",
)
@click.option(
    "--setting",
    default=defaults.SETTING,
    show_default=True,
    help="default, no-presolve, tight, loose or careful.",
)
@click.option("--eps", type=float, help="An ε that you have in mind, to assess.")
@click.option(
    "--probe",
    "probes",
    multiple=True,
    metavar="NAME",
    help="Use this probe, such as gated:1e6 [the four that test a split alone].",
)
@options.as_json
def advise(
    *,
    lower: float,
    at: tuple[float, ...],
    upper: float,
    equal: str,
    integer: bool,
    solvers: tuple[str, ...],
    formulation: str,
    encoding: str,
    setting: str,
    eps: float | None,
    probes: tuple[str, ...],
    as_json: bool,
) -> None:
    """Find the smallest ε that is safe for your bounds and breakpoints."""
    from tolbench.advice.wording.text import advice_text
    from tolbench.cli.terminal import print_json, say
    from tolbench.partition.split import Split

    answers = tolbench.advise(
        lower,
        at,
        upper,
        solvers=solvers,
        formulation=formulation,
        encoding=encoding,
        setting=setting,
        eps=eps,
        probes=probes,
        equal=equal,
        integer=integer,
    )
    if as_json:
        print_json(answers)
    else:
        split = Split.checked(lower, at, upper, equal=equal.strip().lower(), integer=integer)
        say(advice_text(answers, split, formulation.strip().lower(), encoding.strip().lower()))


_strict = click.option(
    "--strict", is_flag=True, help="Judge the numbers as written, even rounded ones."
)
_fix = click.option(
    "--fix", metavar="OUT", help="Write the repaired model to this .lp or .mps file."
)
_html = click.option("--html", metavar="OUT", help="Also write the result as one offline page.")
_junit = click.option("--junit", metavar="OUT", help="Also write the result as JUnit XML, for CI.")


@click.command()
@click.argument("file")
@options.solvers
@options.params
@options.time_limit
@_strict
@click.option(
    "--fail-on",
    type=click.Choice(defaults.FAIL_ON, case_sensitive=False),
    default="wrong",
    show_default=True,
    help="With exposed, also exit 1 if a solver could get the model wrong within its tolerances. "
    "With unknown, also if the audit could not decide.",
)
@_fix
@click.option("--repro", metavar="DIR", help="Write a reproducer for each wrong answer here.")
@_html
@_junit
@options.as_json
def audit(file: str, fail_on: str, junit: str | None, as_json: bool, **keywords: Any) -> None:
    """Check whether tolerance changes, or could change, the answer to an LP or MPS model.

    Exits 1 for an answer that is proven wrong.
    """
    _judge(
        tolbench.audit_file,
        [file],
        keywords,
        junit=junit,
        as_json=as_json,
        fail_on=fail_on,
    )


@click.command()
@click.argument("model")
@click.argument("solution")
@click.option("--solver", metavar="NAME", help="Whose tolerances apply, if the file does not tell.")
@options.params
@options.time_limit
@_strict
@_fix
@click.option(
    "--column", metavar="TITLE", help="In a table, the column of values: its title or its number."
)
@click.option(
    "--lazy-constraints",
    is_flag=True,
    help="A callback added constraints, so do not hold the answer to be optimal.",
)
@click.option(
    "--completed",
    metavar="OUT",
    help="Write the exactly completed solution to this .sol or .csv file.",
)
@_html
@_junit
@options.as_json
def check(model: str, solution: str, junit: str | None, as_json: bool, **keywords: Any) -> None:
    """Judge an answer that you already have, without its solver.

    SOLUTION is a file of Gurobi, HiGHS, SCIP, CPLEX, CBC, GLPK or MIPLIB, or a table of names
    and values in CSV, text, JSON or .xlsx form. Exits 1 if it is proven wrong.
    """
    _judge(tolbench.check_solution, [model, solution], keywords, junit=junit, as_json=as_json)


def _judge(
    function: Callable[..., "tolbench.Audit"],
    files: list[str],
    keywords: dict[str, Any],
    *,
    junit: str | None,
    as_json: bool,
    fail_on: str = "wrong",
) -> None:
    """Run an audit or a check, show its result, and exit with its status."""
    from tolbench.audit.fail_on import fails
    from tolbench.audit.wording.junit import junit_xml
    from tolbench.audit.wording.text import audit_text
    from tolbench.cli.terminal import print_json, progress_bar, say, terminal_width
    from tolbench.output.files import check_destination, write_atomically
    from tolbench.output.text import WIDTH

    if junit is not None:
        check_destination("--junit", Path(junit), (".xml",), [*files, keywords["params"]])
    with progress_bar("Checking", after_seconds=3) as progress:
        result = function(*files, **keywords, progress=progress)
    if junit is not None:
        write_atomically(Path(junit), junit_xml(result, fail_on))
    if as_json:
        print_json(result)
    else:
        wanted_a_fix = keywords["fix"] is not None
        say(audit_text(result, wanted_a_fix, terminal_width() or WIDTH))
    sys.exit(1 if fails(result, fail_on) else 0)


@click.command()
@click.argument("model")
@click.option("--solver", metavar="NAME", help=f"The solver to use [{defaults.SOLVE_WITH}].")
@options.params
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help=f"For all the solves together [{defaults.SOLVE_SECONDS:g}].",
)
@_strict
@click.option("--prove", is_flag=True, help="Spend the rest of the time limit on a proof.")
@click.option("--out", metavar="SOLUTION", help="Write the plan to this .sol or .csv file.")
@options.as_json
def solve(model: str, as_json: bool, **keywords: Any) -> None:
    """Get an exactly feasible plan for an LP or MPS model, however small its ε.

    Exits 1 if it ends with neither a plan nor a finding of infeasible or unbounded.
    """
    from tolbench.audit.wording.plan import plan_text
    from tolbench.cli.terminal import print_json, progress_bar, say

    with progress_bar("Solves", after_seconds=3) as progress:
        plan = tolbench.solve_model(model, **keywords, progress=progress)
    if as_json:
        print_json(plan)
    else:
        say(plan_text(plan))
    if plan.stopped_by == "interrupted":
        raise KeyboardInterrupt
    sys.exit(1 if plan.status == "unknown" else 0)


COMMANDS = (advise, audit, check, solve)
