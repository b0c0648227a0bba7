"""The largest requests accepted. Each is far above real use, and is checked before any work."""

LIMITS = {
    "digits": 100_000,
    "repeats": 100_000,
    "replicates": 10_000_000,
    "cells": 1_000_000,
    "spikes": 10_000,
}


def within_limit(name: str, count: int) -> int:
    if count > LIMITS[name]:
        raise ValueError(f"the limit is {LIMITS[name]:,} {name}, but {count:,} were asked for")
    return count
