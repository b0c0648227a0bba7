"""The table of rules. It imports no code of theirs, so that ``hdpa --help`` stays quick."""

from typing import NamedTuple


class Rule(NamedTuple):
    """`module` is the file in `_estimators.rules` that counts by this rule."""

    module: str
    use: str
    augments: bool = False
    needs_data: bool = False
    least_eigenvalues: int = 2
    has_limit: bool = False  # Whether `SpikedModel.outcome` knows what it converges to.
    revision: int = 1  # Raised when the rule's answers change, so that a study never pools two.


RULES = {
    "auto": Rule("default", "your data", needs_data=True, revision=2),
    "hdpa": Rule("hdpa", "the paper's estimator", augments=True, has_limit=True),
    "pa": Rule("pa", "equation (1) of the paper", augments=True, has_limit=True),
    "pa-ictest": Rule("pa_ictest", "the PA that R runs", augments=True, has_limit=True),
    "schott": Rule("schott", "subsphericity tests"),
    "tracy-widom": Rule("tracy_widom", "white noise", has_limit=True),
    "tracy-widom-rescaled": Rule("rescaled", "columns with unequal noise", needs_data=True),
    "fitted-noise": Rule("fitted_noise", "correlated or unequal noise"),
    "onatski": Rule("onatski", "correlated noise and many columns", least_eigenvalues=6),
    "horn": Rule("horn", "questionnaires", needs_data=True),
    "aic": Rule("aic", "Akaike's criterion", has_limit=True),
    "gavish-donoho": Rule("gavish_donoho", "components worth keeping to denoise", has_limit=True),
    "eigenvalue-ratio": Rule("eigenvalue_ratio", "a few strong factors", has_limit=True),
}
METHODS = tuple(RULES)
