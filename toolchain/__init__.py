"""Guaranteed bounds on the probability that a fault-tolerant system fails: tables, rules, model, bounds.

The three stages are `total`, `assist` and `sure`. Imports run one way: cli, editor, pipeline, the stages, analysis,
results, solvers, core.

The names in `__all__` are the whole public interface. Every module of this package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from toolchain.assist.api import Model, generate
    from toolchain.core.diagnostics import Diagnostic, Place, ToolchainError
    from toolchain.pipeline.api import DeathState, Point, Results, Run, run, solve
    from toolchain.total.api import translate

__all__ = [
    "DeathState",
    "Diagnostic",
    "Model",
    "Place",
    "Point",
    "Results",
    "Run",
    "ToolchainError",
    "generate",
    "run",
    "solve",
    "translate",
]

# Each command imports this package, and must not pay for the other stages.
_HOMES = {
    "assist.api": ("Model", "generate"),
    "core.diagnostics": ("Diagnostic", "Place", "ToolchainError"),
    "pipeline.api": ("DeathState", "Point", "Results", "Run", "run", "solve"),
    "total.api": ("translate",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"toolchain.{home}"), name)
        raise AttributeError(f"module 'toolchain' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
