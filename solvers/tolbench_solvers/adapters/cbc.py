"""CBC, through the executable that the user has. Its numbers go in and out with every digit."""

import struct
import subprocess
import tempfile
from math import fsum, isfinite
from operator import mul
from pathlib import Path

from tolbench_solvers import cbc_program
from tolbench_solvers.documented import Documented, Limit
from tolbench_solvers.errors import Unsupported
from tolbench_solvers.formats import write_lp, write_mps
from tolbench_solvers.formats.spelling import respelled
from tolbench_solvers.model import Feature, Kind, Model, Row, Variable
from tolbench_solvers.result import FileResult, Result, Status
from tolbench_solvers.setting import Parameter, Setting, Tolerances
from tolbench_solvers.solver import Availability, Solver

_ROW_TOLERANCE, _INTEGRALITY = "primalTolerance", "integerTolerance"
_STATUSES = {
    "Optimal": Status.OPTIMAL,
    "Infeasible": Status.INFEASIBLE,
    "Integer infeasible": Status.INFEASIBLE,
    "Unbounded": Status.UNBOUNDED,
    "Stopped on time": Status.TIMEOUT,
    "Stopped on iterations": Status.TIMEOUT,
}
_SECONDS_TO_STOP = 3
_DROP = 1e-20
# The development line's defaults, which are the looser.
_DOCUMENTED = Documented(
    row=Limit(1e-6, _ROW_TOLERANCE),
    integrality=Limit(1e-6, _INTEGRALITY),
    optimality=Limit(1e-6, "dualTolerance"),
    relative_gap=Limit(1e-4, "ratioGap"),
    absolute_gap=Limit(1e-5, "allowableGap"),
    drop=Limit(_DROP),
    rounds_integers=True,
)

_SCRIPT = """
import os, shutil, struct, subprocess, tempfile

def executable():
    named = os.environ.get("TOLBENCH_CBC", "cbc")
    if found := shutil.which(named):
        return os.path.abspath(found)
    try:
        import pulp
        return pulp.PULP_CBC_CMD.pulp_cbc_path
    except (ImportError, AttributeError):
        import cbcbox
        return cbcbox.cbc_bin_path()

def solve():
    def body(terms):
        return "\\n ".join(f"{'-' if c < 0 else '+'} {abs(c)!r} x{j}" for j, c in terms) or "0 x0"
    sign = -1 if MAXIMIZE else 1
    lines = ["Minimize", body((j, sign * v[4]) for j, v in enumerate(VARIABLES)), "Subject To"]
    for _, terms, lo, up in ROWS:
        for sense, side in [("=", lo)] if lo == up else [(">=", lo), ("<=", up)]:
            lines += [f"{body(terms.items())} {sense} {side!r}"] * (abs(side) != inf)
    if not any(any(row[1].values()) for row in ROWS):  # CBC can crash on an empty matrix.
        lines[1] += " + 0 spare"
        lines.append("+ 1 spare = 0")
    lines += ["Bounds", *(f"{v[1]!r} <= x{j} <= {v[2]!r}" for j, v in enumerate(VARIABLES))]
    if whole := [f"x{j}" for j, v in enumerate(VARIABLES) if v[3] != "continuous"]:
        lines += ["Generals", *whole]
    lines += ["SOS"] * bool(SOS)
    for k, (order, weights) in enumerate(SOS):
        lines.append(f"s{k}: S{order} :: " + " ".join(f"x{j}:{w!r}" for j, w in weights.items()))
    options = [word for name, value in PARAMETERS.items() for word in (f"-{name}", str(value))]
    actions = "-solve -saveSolution values -solution status -quit".split()
    with tempfile.TemporaryDirectory() as folder:
        with open(f"{folder}/model.lp", "w") as file:
            file.write("\\n".join([*lines, "End", ""]))
        command = [executable(), "model.lp", *options, *actions]
        subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
        said, data = open(f"{folder}/status").readline(), open(f"{folder}/values", "rb").read()
    names = {"Optimal": "optimal", "Infeasible": "infeasible", "Integer": "infeasible",
             "Unbounded": "infeasible or unbounded", "Stopped": "timeout"}
    rows, columns = struct.unpack_from("ii", data)
    values = struct.unpack_from(f"{columns}d", data, 16 + 16 * rows)[: len(VARIABLES)]
    return names.get(said.split()[0], "error"), values
"""


class Cbc(Solver):
    name = "cbc"
    package = "cbcbox"
    title = "CBC"
    documented = _DOCUMENTED
    features = frozenset({Feature.SOS})
    publishable = True
    script = _SCRIPT
    switches = (
        {"preprocess": "off"},
        {"presolve": "off"},
        {"cutsOnOff": "off"},
        {"heuristicsOnOff": "off"},
        {"scaling": "off"},
    )

    @classmethod
    def availability(cls) -> Availability:
        try:
            cls.version()
        except (OSError, RuntimeError, subprocess.SubprocessError) as error:
            return Availability(False, str(error))
        return Availability(True)

    @classmethod
    def version(cls) -> str:
        return cbc_program.build(cbc_program.find_program())

    def translate(self, setting: Setting) -> dict[str, Parameter]:
        if setting.careful:
            raise Unsupported("cbc has no numeric-care switches")
        off = None if setting.presolve else "off"
        # To CBC a seed of 0 means the time of day.
        seed = None if setting.seed is None else setting.seed + 1
        wanted: dict[str, Parameter | None] = {
            "ratioGap": 0.0,
            "allowableGap": 0.0,
            "increment": 0.0,
            "timeMode": "elapsed",
            "seconds": float(setting.time_limit),
            "presolve": off,
            "preprocess": off,
            _ROW_TOLERANCE: setting.feas_tol,
            _INTEGRALITY: setting.int_tol,
            "randomSeed": seed,
            "randomCbcSeed": seed,
        }
        return {name: value for name, value in wanted.items() if value is not None}

    def open(self) -> None:
        self._path, self._shows_log = cbc_program.find_program().path, False

    def set_parameter(self, name: str, value: Parameter) -> Parameter:
        if name.lower().startswith(("primalt", "integert")):
            if name not in (_ROW_TOLERANCE, _INTEGRALITY):
                raise ValueError(f"spell it {_ROW_TOLERANCE} or {_INTEGRALITY}")
            if not 1e-20 <= float(value) <= 0.5:
                raise ValueError("it must be from 1e-20 to 0.5")
        cbc_program.check_parameter(self._path, name, value)
        return value

    def _in_force(self, limit: Limit) -> float:
        default = cbc_program.default_of(self._path, limit.parameter) or limit.default
        return limit._replace(default=default).under(self.parameters)

    def tolerances(self) -> Tolerances:
        row, integrality = map(self._in_force, (_DOCUMENTED.row, _DOCUMENTED.integrality))
        return Tolerances(row, integrality, drop=_DROP, rounds_integers=True)

    def optimality_tolerance(self) -> float:
        return self._in_force(_DOCUMENTED.optimality)

    def show_log(self) -> None:
        self._shows_log = True

    def run(self, model: Model[float]) -> Result:
        sizes = [abs(entry) for row in model.rows for entry in row.coefficients if entry]
        if not all(map(isfinite, sizes)):
            raise ValueError("a coefficient is not finite")
        self.printed_values, dropped = None, sum(size <= _DROP for size in sizes)
        with tempfile.TemporaryDirectory() as name:
            path = self._write(_plain_minimisation(model), Path(name))
            if not (report := self._execute(path, [])):
                return Result(Status.TIMEOUT, message="CBC overran its time limit")
            status, said = _status_of(report)
            if status is Status.ERROR:
                return Result(Status.ERROR, message=f"CBC status {said}", dropped=dropped)
            if status is not Status.OPTIMAL and said != "Stopped on time":
                return Result(status, dropped=dropped)
            values = _saved_values(Path(name, "values").read_bytes())[: len(model.variables)]
        self.printed_values = _with_cut_integers(model, values, report[1:])
        # As PuLP does. CBC's own figure can hold the margin of its cutoff.
        objective = fsum([model.offset, *map(mul, model.costs, values)])
        return Result(status, values, objective, dropped=dropped)

    def _write(self, model: Model[float], folder: Path) -> Path:
        """CBC reads MPS numbers by its own arithmetic, and can take 9.0e+03 for 8999.999999999998.

        So it gets LP format, unless the point is to repeat a user's run from an MPS file.
        """
        if self.mps_numbers is None:
            path, text = folder / "model.lp", write_lp(model)
        else:
            path = folder / "model.mps"
            text = respelled(write_mps(model, ranges=True), self.mps_numbers)
        path.write_text(text)
        return path

    def run_file(self, path: Path) -> FileResult:
        if path.suffix == ".mps" and "\nOBJSENSE\n" in path.read_text(encoding="utf-8"):
            raise Unsupported("some builds of cbc ignore a maximisation in MPS format")
        folder = path.parent
        if not (report := self._execute(path, ["-printingOptions", "all"])):
            return FileResult(Status.TIMEOUT, message="CBC overran its time limit")
        status, said = _status_of(report)
        if not (folder / "values").exists():
            raise Unsupported("cbc's reader refuses the file")
        if status is not Status.OPTIMAL:
            return FileResult(
                status, message=f"CBC status {said}" if status is Status.ERROR else ""
            )
        values = _saved_values((folder / "values").read_bytes())
        # The text has the rows and then the columns, with their names but few digits.
        names = [line.split()[-3] for line in report[-len(values) :]]
        return FileResult(status, dict(zip(names, values, strict=True)))

    def _execute(self, path: Path, printing: list[str]) -> list[str]:
        """The lines of CBC's solution file; none if it does not stop."""
        folder = path.parent
        options = [word for name, v in self.parameters.items() for word in (f"-{name}", str(v))]
        line = [path.name, *options, "-solve", "-saveSolution", "values"]
        line += [*printing, "-solution", "status"]
        seconds = min(self.setting.time_limit + _SECONDS_TO_STOP, 1e6)
        try:
            log = cbc_program.run(self._path, line, str(folder), seconds)
        except subprocess.TimeoutExpired:
            return []
        if self._shows_log:
            print(log)
        report = (folder / "status").read_text() if (folder / "status").exists() else ""
        return report.splitlines() or ["missing: it wrote no solution"]

    def close(self) -> None:
        """There is no handle to release."""


def _status_of(report: list[str]) -> tuple[Status, str]:
    """The status in a solution file's first line, and CBC's own words for it."""
    said = report[0].partition(" - objective")[0]
    return next((s for word, s in _STATUSES.items() if said.startswith(word)), Status.ERROR), said


def _plain_minimisation(model: Model[float]) -> Model[float]:
    """Builds differ on how they treat a maximisation, an offset and unusual names."""
    variables, rows = list(model.variables), [row for row in model.rows if any(row.sides())]
    costs = [-cost if model.maximize else cost for cost in model.costs]
    if not any(any(row.coefficients) for row in rows):
        # CBC 2.10 can crash on an empty matrix.
        rows.append(Row("", (len(variables),), (1.0,), 0.0))
        variables.append(Variable("", 0.0, 0.0))
        costs.append(0.0)
    return Model(
        tuple(v._replace(name=f"x{j}") for j, v in enumerate(variables)),
        tuple(costs),
        tuple(row._replace(name=f"r{i}") for i, row in enumerate(rows)),
        sos=tuple(sos._replace(name=f"set{k}") for k, sos in enumerate(model.sos)),
    )


def _saved_values(data: bytes) -> list[float]:
    """The file holds two counts, the objective, each row's value and dual, and then the columns."""
    rows, columns = struct.unpack_from("ii", data)
    return list(struct.unpack_from(f"{columns}d", data, 16 + 16 * rows))


def _with_cut_integers(
    model: Model[float], values: list[float], lines: list[str]
) -> list[float] | None:
    """The values of the text file, which PuLP and Pyomo read, if an integer there is another."""
    whole = [j for j, v in enumerate(model.variables) if v.kind is not Kind.CONTINUOUS]
    if all(abs(values[j]) < 1e8 for j in whole):
        return None
    printed = {name: float(value) for *_, name, value, _ in map(str.split, lines)}
    shown = [printed.get(f"x{j}", 0.0) for j in range(len(values))]
    return shown if any(round(shown[j]) != round(values[j]) for j in whole) else None


ADAPTER = Cbc
