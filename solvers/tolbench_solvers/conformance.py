"""The tests that every adapter must pass. Needs pytest.

from tolbench_solvers.conformance import Conformance

class TestMySolver(Conformance):
    adapter = MySolver
"""

import subprocess
import sys
from collections.abc import Iterator
from dataclasses import astuple, replace
from math import inf
from pathlib import Path
from random import Random
from typing import ClassVar

import pytest

from tolbench_solvers.documented import Limit
from tolbench_solvers.errors import SettingError, Unsupported
from tolbench_solvers.model import Feature, Indicator, Kind, Model, Row, Sos, Variable
from tolbench_solvers.replay import FORMATS, solve_as_file
from tolbench_solvers.result import Status
from tolbench_solvers.script import standalone_script
from tolbench_solvers.setting import SETTINGS, Setting
from tolbench_solvers.solver import Solver

_X: Variable[float] = Variable("x", 0.0, 10.0)
_Y: Variable[float] = Variable("y", 0.0, 1.0, Kind.BINARY)
_Z: Variable[float] = Variable("z", -5.0, 5.0, Kind.INTEGER)
_MIXED: Model[float] = Model(
    (_X, _Y, _Z),
    (1.0, -2.0, 3.0),
    (
        Row("gate", (0, 1), (1.0, -6.5), upper=0.0),
        Row("range", (0, 2), (1.0, 2.0), 1.0, 11.25),
        Row("cap", (2,), (2.0,), upper=5.0),
    ),
    offset=7.0,
    maximize=True,
)
# Each needs one feature, and has another optimum if the feature is ignored.
_BY_FEATURE: dict[Feature, tuple[Model[float], list[float]]] = {
    Feature.INDICATOR: (
        Model(
            (_X, _Y),
            (-1.0, 1.0),
            indicators=(
                Indicator(1, 0, Row("off", (0,), (1.0,), upper=2.0)),
                Indicator(1, 1, Row("on", (0,), (2.0,), 9.0, 9.0)),
            ),
        ),
        [4.5, 1.0],
    ),
    Feature.SOS: (
        Model(
            (_X, _X._replace(name="w"), _Y),
            (-3.0, -1.0, -20.0),
            sos=(Sos("pair", 2, (0, 1, 2), (1.0, 2.0, 3.0)),),
        ),
        [10.0, 10.0, 0.0],
    ),
    Feature.SEMICONTINUOUS: (
        Model(
            tuple(Variable(name, 3.0, 8.0, Kind.SEMICONTINUOUS) for name in "st"),
            (1.0, 1.0),
            (Row("need", (0,), (1.0,), 1.0),),
        ),
        [3.0, 0.0],
    ),
}


class Conformance:
    """Subclass this under a name that pytest collects, and set `adapter`."""

    adapter: ClassVar[type[Solver]]

    @pytest.fixture(autouse=True)
    def _needs_the_solver(self) -> None:
        available, reason = self.adapter.availability()
        if not available:
            pytest.skip(reason)

    @pytest.fixture
    def solver(self) -> Iterator[Solver]:
        with self.adapter() as handle:
            yield handle

    def test_reports_a_version(self) -> None:
        assert any(map(str.isdigit, self.adapter.version()))

    def _under(self, setting: Setting) -> Solver:
        try:
            return self.adapter(setting)
        except Unsupported as reason:
            pytest.skip(str(reason))

    def test_the_documented_tolerances_cover_the_real_ones(self, solver: Solver) -> None:
        """Builds of one solver can differ, and then the loosest is documented."""
        if not (documented := solver.documented):
            pytest.skip("the adapter documents no tolerances")
        stated, real = astuple(documented.tolerances({})), astuple(solver.tolerances())
        assert all(a / 10.1 <= b <= a for a, b in zip(stated, real, strict=True))
        assert solver.optimality_tolerance() <= documented.optimality.default
        for limit in documented:
            if isinstance(limit, Limit) and limit.parameter:
                self.adapter(Setting(native={solver.name: {limit.parameter: 1e-8}})).close()

    def test_the_integrality_tolerance_governs_a_mip(self) -> None:
        """Its effect, since not every solver can read it back: x needs y to be only 5e-5."""
        rows = (Row("gate", (0, 1), (1.0, -2e4), upper=0.0), Row("need", (0, 2), (1.0, 1.0), 1.0))
        variables = (Variable("x", 0.0, 2e4), _Y, Variable("z", 0.0, 2e4))
        with self._under(Setting(presolve=False, int_tol=1e-9)) as tight:
            result = tight.solve(Model(variables, (1.0, 100.0, 50.0), rows))
        assert result.objective == pytest.approx(50)

    @pytest.mark.parametrize("name", SETTINGS)
    def test_solves_under_each_setting_in_silence(
        self, name: str, capfd: pytest.CaptureFixture[str]
    ) -> None:
        with self._under(SETTINGS[name]) as handle:
            result = handle.solve(_MIXED)
        assert result.status is Status.OPTIMAL
        assert result.values == pytest.approx([6.5, 1.0, 2.0])
        assert result.objective == pytest.approx(17.5)
        assert result.seconds > 0
        assert tuple(capfd.readouterr()) == ("", "")

    def test_reads_back_the_tolerances_it_was_given(self) -> None:
        with self._under(Setting(feas_tol=3e-8, int_tol=3e-8, seed=7)) as handle:
            stated = handle.tolerances()
        assert (stated.row, stated.integrality) == (3e-8, 3e-8)

    @pytest.mark.parametrize(("conflict", "accepted"), [(1e-6, True), (1e-2, False)])
    def test_the_row_tolerance_governs_a_mip(self, conflict: float, accepted: bool) -> None:
        rows = (Row("a", (0, 1), (1.0, 1.0), conflict), Row("b", (0, 1), (1.0, 1.0), upper=0.0))
        model = Model((Variable("x", -9.0, 9.0), _Y), (0.0, 0.0), rows)
        statuses = set()
        for presolve in (True, False):  # CBC 2.10's preprocessing has a tolerance of its own.
            with self._under(replace(SETTINGS["loose"], presolve=presolve)) as loose:
                statuses.add(loose.solve(model).status)
        assert (Status.OPTIMAL in statuses) == accepted
        with self._under(SETTINGS["tight"]) as tight:
            assert tight.solve(model).status is Status.INFEASIBLE

    @pytest.mark.parametrize("tolerance", [-1.0, float("nan")])
    def test_refuses_an_impossible_tolerance(self, tolerance: float) -> None:
        with pytest.raises(SettingError):
            self.adapter(Setting(int_tol=tolerance))
        with pytest.raises((SettingError, Unsupported)):
            self.adapter(Setting(feas_tol=tolerance))

    def test_refuses_an_unknown_parameter(self) -> None:
        with pytest.raises(SettingError, match="no_such_knob"):
            self.adapter(Setting(native={self.adapter.name: {"no_such_knob": 1}}))

    def test_tells_infeasible_from_unbounded(self, solver: Solver) -> None:
        free = Model((Variable("x", -inf, inf), _Y, _Z), (1.0, 0.0, 0.0))
        odd = Row("odd", (1, 2), (2.0, 2.0), 1.0, 1.0)
        assert solver.solve(free).status is Status.UNBOUNDED
        result = solver.solve(free._replace(rows=(odd,)))
        assert (result.status, result.values) == (Status.INFEASIBLE, None)

    def test_a_reused_handle_forgets_the_last_model(self, solver: Solver) -> None:
        for model in (_MIXED, *(m for f, (m, _) in _BY_FEATURE.items() if f in solver.features)):
            solver.solve(model)
            result = solver.solve(Model((_X, _Y), (1.0, -1.0)))
            assert (result.values, result.objective) == ([0.0, 1.0], -1.0)

    def test_keeps_every_digit(self, solver: Solver) -> None:
        model = Model((Variable("x", 0.1 + 0.2, 9.0), _Y), (1.0, 1.0))
        assert solver.solve(model).values == [0.1 + 0.2, 0.0]

    def test_counts_dropped_coefficients(self, solver: Solver) -> None:
        tiny = 1e-15
        row = Row("r", (0, 1, 2), (1.0, tiny, 0.0), upper=1.0)
        result = solver.solve(Model((_X, _Y, _Z), (1.0, 1.0, 1.0), (row,)))
        assert result.dropped == (tiny <= solver.tolerances().drop)

    def test_survives_a_model_it_cannot_load(self, solver: Solver) -> None:
        broken = _MIXED._replace(rows=(Row("r", (0, 1), (1.0, inf), upper=1.0),))
        solver.solve(broken)
        assert solver.solve(_MIXED).objective == pytest.approx(17.5)

    def test_stops_at_the_time_limit(self) -> None:
        # A market-split instance, which no solver settles quickly.
        random, size = Random(1), 50
        weights = [tuple(float(random.randrange(100)) for _ in range(size)) for _ in range(6)]
        rows = tuple(Row("r", tuple(range(size)), w, sum(w) // 2, sum(w) // 2) for w in weights)
        with self.adapter(Setting(time_limit=0.05)) as handle:
            assert handle.solve(Model((_Y,) * size, (1.0,) * size, rows)).status is Status.TIMEOUT

    @pytest.mark.parametrize("feature", Feature)
    def test_honours_a_feature_or_declines_it(self, solver: Solver, feature: Feature) -> None:
        model, optimum = _BY_FEATURE[feature]
        try:
            result = solver.solve(model)
        except Unsupported:
            assert feature not in solver.features
        else:
            assert result.values == pytest.approx(optimum)

    @pytest.mark.parametrize("file_format", FORMATS)
    def test_its_own_reader_gives_the_same_answer(self, file_format: str) -> None:
        if self.adapter.run_file is Solver.run_file:
            pytest.skip("the adapter cannot have its solver read a file")
        lowest = _MIXED._replace(costs=tuple(-cost for cost in _MIXED.costs), maximize=False)
        too_much = Row("too_much", (0, 2), (1.0, 1.0), 20.0, 30.0)
        for model in (lowest, lowest._replace(rows=(*lowest.rows, too_much))):
            with self.adapter() as direct, self.adapter() as reading:
                expected, found = direct.solve(model), solve_as_file(reading, model, file_format)
            assert found.status is expected.status
            assert found.values == pytest.approx(expected.values)
            assert found.objective == pytest.approx(expected.objective)

    def test_takes_its_own_switches(self) -> None:
        for switch in self.adapter.switches:
            with self.adapter(Setting(native={self.adapter.name: switch})) as handle:
                assert handle.solve(_MIXED).status is Status.OPTIMAL

    def test_its_script_repeats_a_solve(self, solver: Solver, tmp_path: Path) -> None:
        if not solver.script:
            pytest.skip("the adapter has no reproducer script")
        path = tmp_path / "repeat.py"
        for model in (_MIXED, *(m for f, (m, _) in _BY_FEATURE.items() if f in solver.features)):
            source = standalone_script(self.adapter, solver.parameters, model, solver.solve(model))
            path.write_text(source)
            run = subprocess.run([sys.executable, path], capture_output=True, text=True)
            assert (run.returncode, run.stdout.splitlines()[-1:]) == (0, ["REPRODUCED"]), run
