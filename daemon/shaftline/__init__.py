"""Propulsion trials, monitoring and fuel advice for a ship's bridge PC.

As a library: `load_ship` reads a configuration, and the other functions take the ship that it returns.
`Rehearsal` runs the daemon's code on values that you feed it.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from shaftline.errors import ShaftlineError
from shaftline.version import __version__

__all__ = [
    "ConfiguredShip",
    "Rehearsal",
    "ShaftlineError",
    "__version__",
    "advise",
    "fit_table",
    "list_trials",
    "load_ship",
    "predict",
    "read_blocks",
    "read_frames",
    "read_points",
    "read_trial",
    "torque_budget",
]

if TYPE_CHECKING:
    from shaftline.library import (
        ConfiguredShip,
        advise,
        fit_table,
        list_trials,
        load_ship,
        predict,
        read_blocks,
        read_frames,
        read_points,
        read_trial,
        torque_budget,
    )
    from shaftline.rehearsal import Rehearsal
else:

    def __getattr__(name):
        # Imported at first use: every command imports this package, and few need NumPy or the daemon.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{'rehearsal' if name == 'Rehearsal' else 'library'}"), name)

    def __dir__():
        return __all__
