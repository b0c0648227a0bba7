"""The data layer's entry."""

from .._data.preparation import prepare as prepare
