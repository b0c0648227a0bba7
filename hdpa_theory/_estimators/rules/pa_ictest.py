"""Predictor augmentation with the scree term of the original data, as R's ICtest has it."""

import numpy as np

from ..._data.preparation import Prepared
from ..answer import Answer, Settings
from ..augmenting_rules import augment


def answer(prepared: Prepared, settings: Settings, rng: np.random.Generator) -> Answer:
    return augment("pa-ictest", prepared, settings, rng)
