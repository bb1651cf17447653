"""Calibrations in the journal. Each is kept, so that the name in an old result can be looked up."""

from shaftline.records import event
from shaftline.settings.root import Settings
from shaftline.ship_model.correction import ModelCalibration
from shaftline.ship_model.model import ShipModel
from shaftline.storage.journal import Journal
from shaftline.storage.ship_journal import journal_if_any

KIND = "model_calibration"


def load_calibration(journal: Journal) -> ModelCalibration | None:
    """The one in use."""
    keys = journal.document_keys(KIND)
    body = journal.read_document(KIND, keys[-1]) if keys else None
    return ModelCalibration.model_validate(body) if body else None


def save_calibration(journal: Journal, calibration: ModelCalibration | None, time: float) -> None:
    """Put it in use. None goes back to the uncalibrated model."""
    text = f'calibrated with "{calibration.name}"' if calibration else "no longer calibrated"
    body = calibration.model_dump(mode="json") if calibration else {}
    with journal.transaction():
        key = f"{len(journal.document_keys(KIND)) + 1:06}"
        journal.document(KIND, key, body, [event(time, "model", f"The ship's model is {text}.")])


def load_model(settings: Settings, journal: Journal | None) -> ShipModel:
    return ShipModel(settings, load_calibration(journal) if journal else None)


def stored_calibration(settings: Settings) -> ModelCalibration | None:
    """From the ship's own journal, if she has one yet."""
    with journal_if_any(settings) as journal:
        return load_calibration(journal) if journal else None
