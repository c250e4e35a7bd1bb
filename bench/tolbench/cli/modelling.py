"""The commands for a modeller's own numbers and files: advise and audit."""

import sys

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
@click.option("--probe", "probes", multiple=True, metavar="NAME", help="Use only this probe [all].")
@options.as_json
def advise(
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
    from tolbench.cli.advice_text import advice_text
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
        split = Split.checked(lower, at, upper, equal.strip().lower(), integer)
        say(advice_text(answers, split, formulation.strip().lower(), encoding.strip().lower()))


@click.command()
@click.argument("file")
@options.solvers
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help=f"For each solve and each exact computation [{defaults.AUDIT_SECONDS:g}; more if large].",
)
@click.option("--strict", is_flag=True, help="Judge the numbers as written, even rounded ones.")
@click.option(
    "--fail-on",
    type=click.Choice(["wrong", "exposed"], case_sensitive=False),
    default="wrong",
    show_default=True,
    help="With exposed, also exit 1 if a solver could get the model wrong within its tolerances.",
)
@click.option("--fix", metavar="OUT", help="Write the repaired model to this .lp or .mps file.")
@click.option("--repro", metavar="DIR", help="Write a reproducer for each wrong answer here.")
@options.as_json
def audit(
    file: str,
    solvers: tuple[str, ...],
    time_limit: float | None,
    strict: bool,
    fail_on: str,
    fix: str | None,
    repro: str | None,
    as_json: bool,
) -> None:
    """Check whether tolerance changes, or could change, the answer to an LP or MPS model.

    Exits 1 for an answer that is proven wrong.
    """
    from tolbench.cli.audit_text import print_audit
    from tolbench.cli.terminal import print_json, progress_bar

    with progress_bar("Auditing", after_seconds=3) as progress:
        result = tolbench.audit_file(
            file,
            solvers=solvers,
            time_limit=time_limit,
            repro=repro,
            strict=strict,
            fix=fix,
            progress=progress,
        )
    if as_json:
        print_json(result)
    else:
        print_audit(result, wanted_a_fix=fix is not None)
    sys.exit(int(result.verdict == "wrong" or fail_on == "exposed" == result.exposure))


COMMANDS = (advise, audit)
