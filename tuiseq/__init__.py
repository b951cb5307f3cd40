"""tuiseq, a live-coding sequencer for the terminal.

The names in `__all__` are its Python API. Everything else is internal, and may change in any release.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tuiseq.api import InputError, load, render, render_file

__all__ = ["InputError", "load", "render", "render_file"]


def __getattr__(name: str) -> object:
    # On first use, so that the command line does not pay for it.
    if name in __all__:
        from importlib import import_module

        return getattr(import_module("tuiseq.api"), name)
    raise AttributeError(f"module 'tuiseq' has no attribute {name!r}")
