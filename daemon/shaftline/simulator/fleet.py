"""Every simulated ship by name, and the vessel that sails her in a given sea."""

from shaftline.simulator.physical_ships import COASTER, TANKER
from shaftline.simulator.seas import CALM, Sea
from shaftline.simulator.seaway import SeagoingVessel
from shaftline.simulator.ships import DESIGNS, Design
from shaftline.simulator.vessel import Vessel

FLEET: dict[str, Design] = {**DESIGNS, COASTER.example: COASTER, TANKER.example: TANKER}


def launch(design: Design, sea: Sea, seed: int = 1) -> Vessel:
    """In a calm sea a ship from the literature keeps her near-perfect instruments, to match her paper."""
    if sea is CALM and design.example in DESIGNS:
        return Vessel(design, seed)
    return SeagoingVessel(design, sea, seed)
