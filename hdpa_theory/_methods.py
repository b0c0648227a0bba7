"""The names of the estimators, apart from their code so that ``hdpa --help`` stays quick."""

METHODS = (
    "auto",
    "hdpa",
    "pa",
    "pa-ictest",
    "schott",
    "tracy-widom",
    "tracy-widom-rescaled",
    "onatski",
    "horn",
)
