"""HiGHS as another package's plugin, with faults that the environment switches on.

FAULT is `segfault`, `hang`, `print`, `grow`, `raise` or `complain`. It strikes the case with a = 0,
ε = FAULT_EPS and lure C3, or every model if FAULT_EPS is not set; with FAULT_VARIABLE, only
those that have a variable of that name.

FAULTY_REFUSES=C calls every model infeasible that has a coefficient of size C in a row with two or
more columns, unless presolve is off.

FAULTY_DELAY is the seconds that each solve waits, and FAULTY_STARTED a file that it first creates.
"""

import ctypes
import os
import time
import traceback
from pathlib import Path

from tolbench_solvers.adapters.highs import Highs
from tolbench_solvers.result import Result, Status


class Faulty(Highs):
    name = "faulty"
    publishable = False

    @classmethod
    def version(cls):
        return os.environ.get("FAULTY_VERSION", "1.0")

    def open(self):
        is_past_the_first_check = any(frame.name == "opened" for frame in traceback.extract_stack())
        if os.environ.get("FAULTY_UNLICENSED") or (
            os.environ.get("FAULTY_LICENCE_ENDS") and is_past_the_first_check
        ):
            raise RuntimeError("no licence found")
        super().open()

    def run(self, model):
        fault, eps = os.environ.get("FAULT"), os.environ.get("FAULT_EPS")
        if (wanted := os.environ.get("FAULT_VARIABLE")) and all(
            v.name != wanted for v in model.variables
        ):
            fault = None
        if not eps or (model.rows[1].coefficients[-1] == -float(eps) and model.costs[3]):
            if fault == "segfault":
                ctypes.string_at(0)
            if fault == "hang":
                ctypes.PyDLL(None).sleep(600)  # Holds the GIL, as a native solver may.
            if fault == "raise":
                raise RuntimeError("injected")
            if fault == "complain" and not self.setting.feas_tol:
                os.write(1, b"Solving\nERROR: the basis is singular\n")
                raise RuntimeError("injected")
            if fault == "grow":
                Faulty.kept = b"x" * 400_000_000
            if fault == "print":
                os.write(1, b"SOLVER NOISE\n")
                os.write(2, b"SOLVER NOISE\n")
        if (refused := os.environ.get("FAULTY_REFUSES")) and self.setting.presolve:
            sizes = {abs(a) for row in model.rows if row.columns[1:] for a in row.coefficients}
            if float(refused) in sizes:
                return Result(Status.INFEASIBLE)
        if started := os.environ.get("FAULTY_STARTED"):
            Path(started).touch()
        time.sleep(float(os.environ.get("FAULTY_DELAY", 0)))
        return super().run(model)
