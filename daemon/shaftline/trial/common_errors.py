"""The errors that all points of a trial share. They do not average down."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from shaftline.acquisition.reduction import REDUCED
from shaftline.quantities import ADDITIVE, GENERATOR, RATIOS
from shaftline.settings.base import relative_u
from shaftline.settings.shaft import Shaft
from shaftline.settings.trial import Accuracy
from shaftline.trial.budget import SHEAR_MODULUS, STEEL, TORQUE_METER, ZERO_DRIFT, torque_terms
from shaftline.trial.record import Basis

FUEL_METER, RETURN_METER, SPEED_LOG = "Fuel meter", "Fuel return meter", "Speed log"
TACHOMETER, EFFICIENCY, GENERATOR_LOAD = "Tachometer", "Transmission efficiency", "Shaft generator"
GENERATOR_METER_U = relative_u(1)
"""A switchboard's power transducer is of class 1 or better."""

Means = Mapping[str, float]
Shifts = dict[str, dict[str, float]]
"""By quantity and then by source, the change when that source errs by one standard uncertainty."""


def source_name(kind: str, shaft: Shaft, shafts: Sequence[Shaft]) -> str:
    """Shafts whose errors go together get one name.

    Each has its own gauges and meters. A modulus that is stated alike is taken for the same steel, and
    torque meters share the modulus that they assume.
    """
    alike = [shaft]
    if kind == SHEAR_MODULUS:
        alike = [other for other in shafts if other.shear_modulus_gpa == shaft.shear_modulus_gpa]
    elif kind == TORQUE_METER:
        alike = [other for other in shafts if not other.torque_gauge]
    return kind if len(alike) == len(shafts) else f"{kind}, {' and '.join(other.name for other in alike)}"


class CommonErrors:
    def __init__(self, shafts: Sequence[Shaft], accuracy: Accuracy) -> None:
        self._shafts, self._accuracy = shafts, accuracy
        self._torque_terms = {shaft.name: torque_terms(shaft) for shaft in shafts}

    def at(self, plant: Means, shafts: Mapping[str, Means]) -> Shifts:
        """At one point, from the means of the plant and of each shaft."""
        shifts: Shifts = defaultdict(lambda: defaultdict(float))
        for shaft in self._shafts:
            for name, by_kind in self._of_shaft(shaft, shafts.get(shaft.name, {})).items():
                weight = 1 if name in ADDITIVE else 1 / len(self._shafts)
                for kind, shift in by_kind.items():
                    shifts[name][source_name(kind, shaft, self._shafts)] += weight * shift
        if "stw_knots" in plant:
            shifts["stw_knots"][SPEED_LOG] = plant["stw_knots"] * relative_u(self._accuracy.speed_log_pct)
        for ratio, (fuel, power) in RATIOS.items():
            if ratio in plant and plant.get(fuel) and plant.get(power):
                for name, sign in ((fuel, 1), (power, -1)):
                    for source, shift in shifts[name].items():
                        shifts[ratio][source] += sign * plant[ratio] * shift / plant[name]
        return {name: dict(by_source) for name, by_source in shifts.items() if name in plant}

    def _of_shaft(self, shaft: Shaft, means: Means) -> Shifts:
        speed = {TACHOMETER: relative_u(self._accuracy.tachometer_pct)}
        relative = {"engine_rpm": speed, "shaft_rpm": speed}
        if torque_knm := means.get("torque_knm"):
            torque = {
                term.name: term.u_knm(torque_knm) / torque_knm for term in self._torque_terms[shaft.name]
            }
            efficiency = shaft.transmission_efficiency
            relative["torque_knm"] = torque
            relative["shaft_power_kw"] = torque | speed
            of_propulsion = torque | speed | {EFFICIENCY: -efficiency.u / efficiency.value}
            relative["engine_power_kw"] = _with_generator(shaft, means, of_propulsion)
        if net := means.get("fuel_kg_h"):
            # Each meter errs on its own reading, and both readings can be several times their difference.
            meter, returned = relative_u(self._accuracy.fuel_meter_pct), means.get("fuel_return_kg_h", 0)
            relative["fuel_kg_h"] = {FUEL_METER: meter * (net + returned) / net}
            if returned:
                relative["fuel_kg_h"][RETURN_METER] = -meter * returned / net
        relative |= {reduced: relative[source] for reduced, source in REDUCED.items() if source in relative}
        return {
            name: {kind: share * means[name] for kind, share in shares.items()}
            for name, shares in relative.items()
            if name in means
        }


def _with_generator(shaft: Shaft, means: Means, of_propulsion: Means) -> dict[str, float]:
    """Relative errors of engine power, from those of the part that drives the propeller."""
    if not (means.get(GENERATOR) and means.get("engine_power_kw")):
        return dict(of_propulsion)
    share = shaft.generator_drive_kw(means[GENERATOR]) / means["engine_power_kw"]
    stated, efficiency = shaft.generator_power_kw, shaft.generator_efficiency
    load_u = stated.u / abs(stated.value) if stated and stated.value else GENERATOR_METER_U
    own = {GENERATOR_LOAD: share * math.hypot(load_u, efficiency.u / efficiency.value)}
    return {kind: (1 - share) * size for kind, size in of_propulsion.items()} | own


def lasting_errors(basis: Basis) -> dict[str, tuple[str, ...]]:
    """For each source that outlasts a trial, what must be unchanged for it to be the same error in another.

    The steel stays. A gauge is the same only under the same calibration. Drift of the zero is never the same,
    and nor is the speed log's error, which changes as its sensor and the hull about it foul.
    """
    sources: dict[str, tuple[str, ...]] = {}
    for shaft in basis.shafts:
        calibration = basis.calibrations.get(shaft.name, "")
        kinds: dict[str, tuple[str, ...]] = {TACHOMETER: (), FUEL_METER: (), RETURN_METER: ()}
        kinds[EFFICIENCY] = (str(shaft.transmission_efficiency.value),)
        for term in torque_terms(shaft):
            if term.name != ZERO_DRIFT:
                kinds[term.name] = (term.stated,) if term.name in STEEL else (term.stated, calibration)
        for kind, identity in kinds.items():
            name = source_name(kind, shaft, basis.shafts)
            sources[name] = sources.get(name, ()) + identity
    return sources
