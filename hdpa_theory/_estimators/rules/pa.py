"""Luo and Li's predictor augmentation: equation (1) of the paper."""

import numpy as np

from ..._data.preparation import Prepared
from ..answer import Answer, Settings
from ..augmenting_rules import augment


def answer(prepared: Prepared, settings: Settings, rng: np.random.Generator) -> Answer:
    return augment("pa", prepared, settings, rng)
