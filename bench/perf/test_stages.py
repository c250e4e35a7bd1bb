"""Each stage of a case, alone."""

import pytest

from ladder import SOLVERS, sample
from tolbench.partition.case import build
from tolbench.partition.judge import judge
from tolbench.results.case_rows import RowMaker
from tolbench.results.files import CASES
from tolbench.results.journal import Journal, Solved
from tolbench.results.manifest import new_manifest
from tolbench.results.reader import read_records
from tolbench.results.record import records_text
from tolbench.results.summary import Summariser
from tolbench.runtime.discovery import inspect_solver
from tolbench_solvers import adapter


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("stage", ["build", "solve", "judge", "store"])
def test_stage(stage, solver, timed, measured, tmp_path_factory):
    batch, cases = sample(tmp_path_factory.mktemp("suite"), solver, every=11)
    manifest = new_manifest("", {}, [batch.setting], [inspect_solver(solver, [batch.setting])])
    case_model = list(map(build, cases))

    def solve():
        with adapter(solver)(batch.setting) as handle:
            return [handle.solve(b.model) for b in case_model]

    answered = list(zip(case_model, solve(), strict=True))
    rows = RowMaker(solver, batch.version, batch.setting, batch.tolerances)
    records = [rows.for_case(b, result) for b, result in answered]

    def store():
        folder = tmp_path_factory.mktemp("out")
        with Journal(folder) as journal:
            journal.append(Solved(0, solver, records_text(records).encode(), len(records), {}))
        summariser = Summariser()
        summariser.add(read_records(folder / CASES))
        return range(summariser.summary(manifest).cases)

    stages = {
        "build": lambda: list(map(build, cases)),
        "solve": solve,
        "judge": lambda: [judge(b, result, batch.tolerances) for b, result in answered],
        "store": store,
    }
    seconds, output = timed(stages[stage], rounds=5)
    assert len(output) == len(cases)
    measured.setdefault(solver, {})[stage] = [1000 * seconds / len(cases)]
