"""What `advise` returns, and `--json` prints."""

from dataclasses import dataclass, field

from tolbench.printing import printable


@dataclass(frozen=True)
class Remedy:
    """`confirmed` is whether every probe passed at the remedy's own safe gap."""

    name: str
    description: str
    safe_eps: float | None = None
    safe_delta: float | None = None
    helps: bool = False
    confirmed: bool = False
    note: str = ""


@printable
@dataclass(frozen=True)
class Advice:
    """One solver's answer. `bound` and `largest_failing` are of ε, or for `band` of δ."""

    solver: str
    solver_version: str = ""
    safe_eps: float | None = None
    safe_delta: float | None = None
    note: str = ""
    feas_tol: float | None = None
    int_tol: float | None = None
    bound: float | None = None
    largest_failing: float | None = None
    failure: str = ""
    cases_solved: int = 0
    dominant_term: str = ""
    terms: dict[str, float] = field(default_factory=dict)
    infeasible_fraction: float | None = None
    eps_is_safe: bool | None = None
    eps_note: str = ""
    remedies: list[Remedy] = field(default_factory=list)
    constraints: list[str] = field(default_factory=list)
    bound_without_difference: float | None = None
