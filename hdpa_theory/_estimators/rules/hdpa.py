"""Radojičić and Virta's high-dimensional predictor augmentation."""

import numpy as np

from ..._data.preparation import Prepared
from ..answer import Answer, Settings
from ..augmenting_rules import augment


def answer(prepared: Prepared, settings: Settings, rng: np.random.Generator) -> Answer:
    return augment("hdpa", prepared, settings, rng)
