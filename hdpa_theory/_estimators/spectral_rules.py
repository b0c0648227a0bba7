"""The least spectrum that Onatski's rule needs."""

from .rules.onatski import WINDOW

ONATSKI_WINDOW = WINDOW
