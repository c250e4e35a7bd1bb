"""Which switches make a solver get a find right. They tell its maintainer where to look."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from tolbench.audit.user_settings import without_presolve_parameters
from tolbench.hunting.reduction.trials import Find, Trials
from tolbench.runtime.releases import adapter_of, family
from tolbench_solvers import Parameter, Setting, SettingError, Unsupported

OTHER_SEEDS = (1, 2, 3, 4)


class Cures(NamedTuple):
    without_presolve: bool
    """Whether the answer is right with presolve off."""
    switches: tuple[Mapping[str, Parameter], ...]
    """Finer ones that each cure it. They often change during a reduction, so they are hints."""


def find_cures(trials: Trials, find: Find, *, first_only: bool = False) -> Cures:
    """With `first_only`, it stops at the first of the finer switches that helps."""
    setting = trials.setting
    no_presolve = replace(setting, presolve=False, native=without_presolve_parameters(setting))
    solver = family(trials.info.name)
    switches = []
    for switch in adapter_of(solver).switches:
        native = {solver: {**setting.native.get(solver, {}), **switch}}
        if _cures(trials, find, replace(setting, native=native)):
            switches.append(switch)
            if first_only:
                break
    return Cures(_cures(trials, find, no_presolve), tuple(switches))


def right_under_seeds(trials: Trials, find: Find) -> Iterator[bool]:
    """For each of `OTHER_SEEDS`, whether the answer is right. Nothing if the solver has no seed."""
    for seed in OTHER_SEEDS:
        try:
            yield trials.is_right(find.planted, replace(trials.setting, seed=seed))
        except (Unsupported, SettingError):
            return


def _cures(trials: Trials, find: Find, setting: Setting) -> bool:
    try:
        return trials.is_right(find.planted, setting)
    except (Unsupported, SettingError):
        return False  # An older release may lack the switch.
