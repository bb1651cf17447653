"""The model's calibrations in the journal. All are kept, as old results name them."""

from collections.abc import Sequence

from shaftline.frame import Frame
from shaftline.records import event
from shaftline.settings.root import Settings
from shaftline.ship_model.correction import ModelCalibration
from shaftline.ship_model.model import ShipModel
from shaftline.ship_model.stated import MEASURED_OVER_S
from shaftline.storage.journal import Journal
from shaftline.storage.ship_journal import journal_if_any, open_journal
from shaftline.storage.timeline import present_time

KIND = "model_calibration"


def load_calibration(journal: Journal) -> ModelCalibration | None:
    """The calibration in use, if any."""
    keys = journal.document_keys(KIND)
    body = journal.read_document(KIND, keys[-1]) if keys else None
    return ModelCalibration.model_validate(body) if body else None


def save_calibration(journal: Journal, calibration: ModelCalibration | None, time: float) -> None:
    """Put a calibration in use. With None, go back to the uncalibrated model."""
    text = f'calibrated with "{calibration.name}"' if calibration else "no longer calibrated"
    body = calibration.model_dump(mode="json") if calibration else {}
    with journal.transaction():
        key = f"{len(journal.document_keys(KIND)) + 1:06}"
        journal.document(KIND, key, body, [event(time, "model", f"The ship's model is {text}.")])


def load_model(settings: Settings, journal: Journal | None) -> ShipModel:
    return ShipModel(settings, load_calibration(journal) if journal else None)


def stored_calibration(settings: Settings) -> ModelCalibration | None:
    """The calibration in use in the configured journal, if there is one."""
    with journal_if_any(settings) as journal:
        return load_calibration(journal) if journal else None


def drop_calibration(settings: Settings) -> None:
    if stored_calibration(settings):
        with open_journal(settings) as journal:
            save_calibration(journal, None, present_time(journal))


def last_minutes(journal: Journal) -> list[Frame]:
    """The journal's last ten minutes, or nothing if recording stopped longer ago than that."""
    last = journal.last_frame()
    if not last or last.time < present_time(journal) - MEASURED_OVER_S:
        return []
    return list(journal.frames(last.time - MEASURED_OVER_S))


def recent_frames(settings: Settings) -> list[Frame]:
    """The same from the configured journal, if there is one."""
    with journal_if_any(settings) as journal:
        return last_minutes(journal) if journal else []


def stored_model(settings: Settings, frames: Sequence[Frame] | None = None) -> ShipModel:
    """The calibrated model, with the generator's load in `frames`: by default the journal's recent ones."""
    model = ShipModel(settings, stored_calibration(settings))
    if frames is None:
        frames = recent_frames(settings) if model.generator else ()
    return model.with_generator(frames=frames)
