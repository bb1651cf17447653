"""Calibrations as the journal keeps them, and the zero that follows from them."""

import math
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from itertools import pairwise
from statistics import fmean
from typing import Literal

from pydantic import BaseModel

from shaftline.records import event
from shaftline.settings.base import Constant
from shaftline.settings.shaft import Shaft
from shaftline.storage.journal import Journal

UNCALIBRATED = "configured"
"""The calibration label of frames that use the configuration's zero."""
DRIFT_HISTORY = 5


class Calibration(BaseModel):
    id: str
    shaft: str
    time: float
    kind: Literal["zero", "shunt"]
    method: str
    unit: str
    value: float
    """The zero, or the step that the shunt made."""
    standard_uncertainty: float
    expected: float
    """The zero in use before, or the step that the shunt should make."""
    passed: bool = True
    fresh_start: bool = False
    """The gauge is new, so that its difference from earlier zeros is no drift."""


def signal_unit(shaft: Shaft) -> str:
    return "mV/V" if shaft.torque_gauge else "kN·m"


def calibration_id(shaft: str, kind: str, time: float) -> str:
    return f"{shaft}-{kind}-{datetime.fromtimestamp(time, UTC):%Y%m%d-%H%M%S}"


def load_calibrations(journal: Journal) -> list[Calibration]:
    """In the order in which they were made, whatever the PC's clock did."""
    return [Calibration.model_validate(body) for body in journal.read_documents("calibration").values()]


def save_calibration(journal: Journal, calibration: Calibration) -> None:
    text = f"Calibration {calibration.id}: {calibration.value:.5g} {calibration.unit}"
    notice = event(calibration.time, "calibration", text, "info" if calibration.passed else "warning")
    with journal.transaction():
        key = f"{len(journal.document_keys('calibration')):08}"
        journal.document("calibration", key, calibration.model_dump(), [notice])


def up_to(calibrations: Sequence[Calibration], names: Mapping[str, str]) -> list[Calibration]:
    """Each shaft's calibrations, up to and including the one named for it."""
    places = {each.id: index for index, each in enumerate(calibrations)}
    return [
        each for index, each in enumerate(calibrations) if index <= places.get(names.get(each.shaft, ""), -1)
    ]


def zeros_of(shaft: Shaft, calibrations: Sequence[Calibration]) -> list[Calibration]:
    """The zeros of the gauge that is on this shaft now."""
    wanted = (shaft.name, "zero", signal_unit(shaft))
    zeros = [each for each in calibrations if (each.shaft, each.kind, each.unit) == wanted]
    start = max((index for index, zero in enumerate(zeros) if zero.fresh_start), default=0)
    return zeros[start:]


def zero_drift_u(zeros: Sequence[Calibration]) -> float:
    """The usual change between two zeroings, taken as the limit of how far the zero has moved since."""
    changes = [after.value - before.value for before, after in pairwise(zeros[-DRIFT_HISTORY - 1 :])]
    return math.sqrt(fmean([change**2 for change in changes]) / 3) if changes else 0.0


def calibrated(shaft: Shaft, calibrations: Sequence[Calibration]) -> tuple[Shaft, str]:
    """The shaft with its latest zero, and that calibration's name."""
    if not (zeros := zeros_of(shaft, calibrations)):
        return shaft, UNCALIBRATED
    latest, drift_u = zeros[-1], max(zero_drift_u(zeros), shaft.torque_zero.u)
    zero = Constant(value=latest.value, standard_uncertainty=math.hypot(latest.standard_uncertainty, drift_u))
    return shaft.with_torque_zero(zero), latest.id
