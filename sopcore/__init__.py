"""SOP Lab's Python API. The names in ``__all__`` are public; every submodule is internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sopcore.version import __version__

if TYPE_CHECKING:
    from sopcore.colony.params import Params
    from sopcore.engine.solver import Result, solve
    from sopcore.exact.solver import ExactResult, solve_exact
    from sopcore.formats.reader import read
    from sopcore.problem.errors import SopError
    from sopcore.problem.instance import Instance
    from sopcore.problem.routes import check

__all__ = [
    "ExactResult",
    "Instance",
    "Params",
    "Result",
    "SopError",
    "__version__",
    "check",
    "read",
    "solve",
    "solve_exact",
]

# Imported on first use, so that commands which solve nothing do not wait for numba.
_MODULES = {
    "ExactResult": "exact.solver",
    "Instance": "problem.instance",
    "Params": "colony.params",
    "Result": "engine.solver",
    "SopError": "problem.errors",
    "check": "problem.routes",
    "read": "formats.reader",
    "solve": "engine.solver",
    "solve_exact": "exact.solver",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'sopcore' has no attribute {name!r}")
    return getattr(import_module(f"sopcore.{_MODULES[name]}"), name)
