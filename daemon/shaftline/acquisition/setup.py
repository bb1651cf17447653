"""The constants in use: the configuration's, with the latest calibration and the fuel now burnt."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pydantic import BaseModel

from shaftline.acquisition.calibration import Calibration, calibrated, load_calibrations
from shaftline.acquisition.derive import Derivation
from shaftline.acquisition.log_error import KnownLogError, load_log_error
from shaftline.records import event
from shaftline.settings.fuel import Grade
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.storage.journal import Journal


class FuelChange(BaseModel):
    time: float
    grade: str


@dataclass(frozen=True)
class Setup:
    shafts: list[Shaft]
    calibrations: dict[str, str]
    """The name of each shaft's calibration."""
    grade_name: str
    grade: Grade
    log_error: KnownLogError | None = None

    @classmethod
    def of(
        cls, settings: Settings, calibrations: Sequence[Calibration] = (), grade_name: str | None = None
    ) -> "Setup":
        shafts = [calibrated(shaft, calibrations) for shaft in settings.shafts]
        grade_name = grade_name or settings.fuel.grade
        # A grade that is no longer configured gets no density or calorific value.
        grade = settings.fuel.all_grades.get(grade_name, Grade())
        return cls(
            [shaft for shaft, _ in shafts],
            {shaft.name: name for shaft, name in shafts},
            grade_name,
            Grade(**grade.model_dump(include=set(Grade.model_fields))),
        )

    def derivations(self) -> dict[str, Derivation]:
        return {
            shaft.name: Derivation(shaft, self.calibrations[shaft.name], self.grade_name, self.grade)
            for shaft in self.shafts
        }


def load_fuel_changes(journal: Journal) -> list[FuelChange]:
    """In the order in which they were made."""
    return [FuelChange.model_validate(body) for body in journal.read_documents("fuel").values()]


def save_fuel_change(journal: Journal, change: FuelChange) -> None:
    with journal.transaction():
        notice = event(change.time, "fuel", f"Fuel changed to {change.grade}", grade=change.grade)
        journal.document("fuel", f"{len(journal.document_keys('fuel')):08}", change.model_dump(), [notice])


def load_setup(journal: Journal, settings: Settings, at: float = math.inf) -> Setup:
    """The setup in use now, or the one that was at an earlier time."""
    calibrations = [each for each in load_calibrations(journal) if each.time <= at]
    grades = [change.grade for change in load_fuel_changes(journal) if change.time <= at]
    setup = Setup.of(settings, calibrations, grades[-1] if grades else None)
    return replace(setup, log_error=load_log_error(journal, at))


def setup_history(journal: Journal, settings: Settings) -> list[tuple[float, Setup]]:
    """Each setup that has been in use, with the time from which it was."""
    changes = [each.time for each in load_calibrations(journal)] + [
        each.time for each in load_fuel_changes(journal)
    ]
    return [(since, load_setup(journal, settings, since)) for since in (-math.inf, *sorted(changes))]
