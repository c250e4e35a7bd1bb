from tolbench_solvers import adapter, solver_names
from tolbench_solvers.conformance import Conformance

for _name in solver_names():
    _title = f"Test{_name.title()}"
    globals()[_title] = type(_title, (Conformance,), {"adapter": adapter(_name)})
