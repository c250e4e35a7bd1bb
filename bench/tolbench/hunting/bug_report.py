"""Writes a find as a bug report that needs no tolbench, and reads one back."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.errors import InputError
from tolbench.hunting.bug_script import bug_script
from tolbench.hunting.reduction.cures import Cures, find_cures, right_under_seeds
from tolbench.hunting.reduction.planted import Planted
from tolbench.hunting.reduction.trials import Find, Trials, is_as_bad
from tolbench.hunting.wording.faults import cure_lines, describe_fault, headline
from tolbench.inputs.model_file import model_text, parse_model
from tolbench.inputs.text import read_text
from tolbench.output.markup import Templates
from tolbench.output.reproducer import Replay, Reproducer, common_files, page_values, write_files
from tolbench.output.rows import model_lines
from tolbench.runtime.releases import adapter_of
from tolbench_solvers import Unsupported
from tolbench_solvers.formats.writers import written_names
from tolbench_solvers.replay import FORMATS, exported_text

MODEL = "model.mps"
WITNESS = "witness.json"
SUMMARY = "find.json"
_TEMPLATES = Templates("tolbench.hunting.wording")
_SIZE_LIMIT = 200_000_000


class BugReport(NamedTuple):
    """A find, with what further solves have shown of it."""

    find: Find
    replays: list[Replay]
    cures: Cures
    right_under_seeds: list[bool]

    @property
    def replayed(self) -> list[str]:
        """The files that show the fault through the solver's own reader."""
        return [replay.file for replay in self.replays if replay.recurs]

    @property
    def cure_lines(self) -> list[str]:
        return cure_lines(self.cures, self.right_under_seeds)


def investigate(trials: Trials, find: Find) -> BugReport:
    return BugReport(
        find=find,
        replays=[_replay(trials, find, file_format) for file_format in FORMATS],
        cures=find_cures(trials, find),
        right_under_seeds=list(right_under_seeds(trials, find)),
    )


def write_bug_report(
    folder: Path, report: BugReport, trials: Trials, paragraphs: Sequence[str] = ()
) -> None:
    """`paragraphs` say where the find came from."""
    find = report.find
    info = trials.info
    reproducer = Reproducer(
        solver=info.name,
        version=info.version,
        setting=trials.setting,
        parameters=info.parameters[trials.setting.name],
        tolerances=find.answer.tolerances,
        model=find.planted.model.as_doubles(),
        result=find.answer.result,
        better=find.witness,
    )
    files = common_files(reproducer) | _model_and_witness(find)
    # The witness belongs to model.mps, so that stays. A second file that hides the bug misleads.
    replays = [replay for replay in report.replays if replay.recurs or replay.file == MODEL]
    if "model.lp" not in report.replayed:
        del files["model.lp"]
    summary = {"solver": info.name, "version": info.version, "fault": find.fault.kind}
    files[SUMMARY] = json.dumps(summary, indent=1) + "\n"
    if adapter_of(info.name).script:
        files["repro.py"] = bug_script(reproducer, find)
    files["README.md"] = _TEMPLATES.render(
        "bug_report.md",
        **page_values(reproducer),
        headline=headline(find, info.version),
        paragraphs=[describe_fault(find), *paragraphs],
        model_lines=model_lines(find.planted.model),
        cures=report.cure_lines,
        replays=replays,
    )
    write_files(folder, files)


def write_checkpoint(folder: Path, find: Find) -> None:
    """The part of a report that needs no further solve."""
    write_files(folder, _model_and_witness(find))


def read_planted(folder: Path) -> Planted:
    """The model of a bug report, with its witness."""
    model = parse_model(model_text(folder / MODEL), str(folder / MODEL))
    try:
        witness = json.loads(read_text(folder / WITNESS, _SIZE_LIMIT))
        return Planted(model, tuple(mpq(witness[variable.name]) for variable in model.variables))
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, ZeroDivisionError, RecursionError):
        raise InputError(f"{folder / WITNESS} must give each column a fraction") from None


def _model_and_witness(find: Find) -> dict[str, str]:
    doubles = find.planted.model.as_doubles()
    files = {MODEL: exported_text(doubles, "mps")}
    if find.witness is not None:
        witness = dict(zip(written_names(doubles), map(str, find.witness), strict=True))
        files[WITNESS] = json.dumps(witness, indent=1) + "\n"
    return files


def _replay(trials: Trials, find: Find, file_format: str) -> Replay:
    file = f"model.{file_format}"
    try:
        answer = trials.solve(find.planted.model, as_file=file_format)
    except Unsupported as reason:
        return Replay(file, recurs=False, obstacle=str(reason))
    shown = trials.judge(find.planted, answer) or []
    recurs = any(again.fault.kind is find.fault.kind and is_as_bad(again, find) for again in shown)
    return Replay(file, recurs, str(answer.result.status))
