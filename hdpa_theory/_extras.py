"""Imports of optional dependencies."""

import importlib
from types import ModuleType


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional module, or say which extra installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module}, from the extra '{extra}' (hdpa-theory[{extra}]). "
            f'In a checkout of hdpa_theory, run: pip install ".[{extra}]"'
        ) from error
