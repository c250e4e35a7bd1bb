"""What `add_split` says about the gap that it took, or could not find."""

from collections.abc import Sequence

from tolbench.advice.gap_request import GapRequest, Shortfall
from tolbench.formatting import figure, full, short, some
from tolbench.runtime.releases import title_of

UNLESS_A_DIFFERENCE = "It is safe unless a variable in it is a difference of large ones."
ONLY_IF_CHECKED = "The gap need not be safe, so solve the model with tolbench.solve_model."
STAGED_UNASKED = (
    "It uses the staged encoding, as the usual rows would need a wider gap. That adds a general "
    "integer, and other rows defeat its narrow gap more easily, so check the finished model with "
    'assert_sound. Pass encoding="staged" or "hull" to choose.'
)


def large_gap(eps: float, breakpoints: Sequence[float]) -> str:
    return (
        f"The gap is {full(eps)}, so values nearer than that to "
        f"{some([figure(a) for a in breakpoints])} may be ruled out. For a narrower gap, tighten "
        f"the bounds or name your solver. Pass eps={full(eps)} to accept it."
    )


def no_safe_gap(request: GapRequest, shortfall: Shortfall) -> str:
    if request.split.integer:
        what = "the step of 1 is not"
    elif request.eps:
        what = f"eps={full(request.eps)} is not"
    else:
        what = "no gap that fits is"
    where = f"on {title_of(request.solver)}" if request.solver else "on every solver"
    remedies = "; ".join(_remedies(request, shortfall))
    return (
        f"{what} safe {where}: tolerance reaches {short(shortfall.least_gap)}. "
        f"What would help: {remedies}"
    )


def _remedies(request: GapRequest, shortfall: Shortfall) -> list[str]:
    remedies = []
    if shortfall.least_gap <= request.split.room and not request.split.integer:
        remedies.append(f"eps={full(shortfall.least_gap)}")
    if shortfall.staging_is_enough:
        remedies.append('encoding="staged"')
    if shortfall.tight_tolerances_are_enough:
        remedies.append("tolerances of 1e-9, given in params")
    if not request.solver:
        remedies.append("naming your solver")
    remedies.append("tighter bounds and breakpoints nearer to 0")
    remedies.append("or checked=True, for a model that solve_model will solve")
    return remedies
