"""Samplers, studies and the comparison with the limits."""
