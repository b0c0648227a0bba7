"""Simulating a user's criterion, and what its limit says that it should be."""

from functools import partial

import numpy as np

from ..._data.linear_algebra import ONE_THREAD
from ..._data.preparation import Prepared
from ..._estimators.answer import Settings
from ..._estimators.dispatch import tuned
from ..._numeric.model import SpikedModel
from ..._numeric.outcomes.margins import criterion_at_size, grows_with_n
from ..._numeric.outcomes.rule import Rule
from ..._numeric.sampler.sampling import shape
from ..._progress import Advance
from ..samplers import Sampler
from . import rungs
from .comparison import Expected
from .ladder import Stage
from .quantities import edge_columns, realised


class CriterionCheck:
    """The criterion from the rule's start to one step past d, with σ² known."""

    def __init__(self, rule: Rule, model: SpikedModel) -> None:
        self._rule, self._model = rule, model
        self._last, self.notes = max(model.dimension, rule.start) + 1, list[str]()
        # A term that grows with n is shared by all k, and so is its random error.
        self._relative = any(grows_with_n(rule, k) for k in range(rule.start, self._last + 1))
        if self._relative:
            self.notes.append(
                f"The criterion grows with n, so each row is its change from k = {rule.start}, "
                "and the limit keeps the terms that grow."
            )
        first = rule.start + 1 if self._relative else rule.start
        self._ks = [k for k in range(first, self._last + 1) if self._has_limit(k)]

    def _has_limit(self, k: int) -> bool:
        try:
            self._rule.limit(self._model, k)
        except ValueError as error:
            self.notes.append(f"Left out: {error}.")
            return False
        return True

    @property
    def names(self) -> list[str]:
        if not self._ks:
            raise ValueError(" ".join(self.notes))
        return [f"criterion_{k}" for k in self._ks]

    def simulate(
        self, stage: Stage, sampler: Sampler, rng: np.random.Generator, advance: Advance
    ) -> rungs.Rung:
        """By the same code that counts on data."""
        model, method = self._model, self._rule._method
        given = Settings(shape(model, stage.n)[1] or None, model.noise_variance, self._last)
        table = np.empty((stage.replicates, len(self.names)))
        with ONE_THREAD:
            for row in table:
                sample = Prepared(rungs.sampled_spectrum(model, stage.n, sampler, rng))
                values = tuned(method, sample, given).answer(method.name, rng).count.criterion
                if len(values) <= self._ks[-1] - self._rule.start:
                    raise self._rule._error(self._last, f"cannot be computed at n = {stage.n}")
                row[:] = self._shown(values)
                advance(stage.cost)
        return dict(zip(self.names, table.T, strict=True))

    def _shown(self, values: np.ndarray) -> np.ndarray:
        return values[np.subtract(self._ks, self._rule.start)] - (
            values[0] if self._relative else 0
        )

    def expected(self, sizes: list[int]) -> list[Expected]:
        def at_size(n: int) -> np.ndarray:
            model, ks = realised(self._model, n), range(self._rule.start, self._last + 1)
            values = [model._compute(partial(criterion_at_size, self._rule, k, n)) for k in ks]
            return self._shown(np.array(values))

        limits = np.array([at_size(n) for n in sizes])
        # To count as evidence, a comparison must see an error of half the criterion's size.
        coarsest, columns = np.abs(limits[-1]).max() / 2, edge_columns(self._model, sizes[-1])
        return [
            Expected(dict(zip(sizes, by_size.tolist(), strict=True)), coarsest, None, columns)
            for by_size in limits.T
        ]
