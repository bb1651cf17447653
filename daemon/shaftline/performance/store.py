"""The learnt model in the journal, where the daemon reads it without fitting anything."""

from pydantic import ValidationError

from shaftline.performance.learnt import LearntModel
from shaftline.storage.journal import Journal

DOCUMENT = ("performance", "learnt-model")


def save_model(journal: Journal, model: LearntModel) -> None:
    journal.document(*DOCUMENT, model.model_dump(mode="json"))


def forget_model(journal: Journal) -> None:
    journal.remove_document(*DOCUMENT)


def stored_model(journal: Journal) -> LearntModel | None:
    """None until one is learnt, or if another version stored it in another shape or with other terms."""
    try:
        model = LearntModel.model_validate(journal.read_document(*DOCUMENT))
    except ValidationError:
        return None
    return model if all(relation.has_present_terms(model.usual) for relation in model.relations) else None
