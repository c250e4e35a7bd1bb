"""The second question of an answer: is its objective that of the best point with its integers?"""

from functools import cached_property
from math import isfinite

from gmpy2 import mpq

from tolbench.audit.judge.objectives import (
    gains,
    harmless_error,
    is_improvable,
    is_next_to_nothing,
    objective_noise,
)
from tolbench.audit.judge.standard import RoundedAnswer, Standard
from tolbench.audit.judge.values import value_sizes
from tolbench.audit.splits.epsilons import without_epsilons
from tolbench.exact.engine import complete_assignment
from tolbench.exact.rationals import ZERO
from tolbench.exact.result import ExactResult
from tolbench_solvers import Model


class CostComparison:
    """Compares a reported objective with that of the `completion`."""

    def __init__(
        self, model: Model[mpq], rounded: RoundedAnswer, completion: ExactResult, standard: Standard
    ) -> None:
        self._standard = standard
        self._model = model
        self._rounded = rounded
        self._exact = completion.point or ()
        self._too_good_by = ZERO
        reported = rounded.answer.result.objective
        if completion.objective is not None and reported is not None and isfinite(reported):
            sign = -1 if model.maximize else 1
            self._too_good_by = sign * (completion.objective - mpq(reported))

    @cached_property
    def _sizes(self) -> list[float]:
        """They take a pass over the model, so only an answer that differs pays for them."""
        return value_sizes(self._model, self._exact)

    @cached_property
    def _differs(self) -> bool:
        if is_next_to_nothing(self._model, self._too_good_by):
            return False
        noise = objective_noise(self._model, self._rounded.answer, self._exact, self._sizes)
        return abs(self._too_good_by) > noise

    @property
    def is_too_good(self) -> bool:
        """Whether it reports an objective that its integers do not allow."""
        return self._too_good_by > 0 and self._differs

    @property
    def is_harmless(self) -> bool:
        """Whether the error is slight, or comes from entering a gap without crossing it.

        An ε is not data, so an objective that is right for a smaller one is right.
        """
        model, answer = self._model, self._rounded.answer
        allowed = harmless_error(model, answer, self._sizes)
        if self._too_good_by <= allowed:
            return True
        if (closed := without_epsilons(model, self._standard.gaps)) == model:
            return False
        best = complete_assignment(closed, self._rounded.values, self._standard.seconds).objective
        sign = -1 if model.maximize else 1
        return best is not None and sign * (best - mpq(answer.result.objective or 0.0)) <= allowed

    @property
    def is_improvable(self) -> bool:
        """Whether its integers allow a better objective than it has."""
        if self._too_good_by < 0 and self._differs:
            return True
        gain = sum(gains(self._model, self._rounded.point, self._exact), ZERO)
        if gain < 0 or is_next_to_nothing(self._model, gain):
            return False
        return is_improvable(self._model, self._rounded, self._exact, self._sizes)
