"""Propulsion trials, monitoring and fuel advice for a ship's bridge PC."""

from typing import TYPE_CHECKING

from shaftline.errors import ShaftlineError
from shaftline.version import __version__

if TYPE_CHECKING:
    from shaftline.rehearsal import Rehearsal

__all__ = ["Rehearsal", "ShaftlineError", "__version__"]


def __getattr__(name: str) -> "type[Rehearsal]":
    # Imported at first use: it loads the whole daemon, which most commands do not need.
    if name == "Rehearsal":
        from shaftline.rehearsal import Rehearsal

        return Rehearsal
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
