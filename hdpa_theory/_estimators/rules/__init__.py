"""A file to a rule. Each has `answer(prepared, settings, rng)`, and a row in `_methods.RULES`."""
