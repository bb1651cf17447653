"""Sailed trials on disk, so that a change to the analysis can be judged without sailing again."""

from pydantic import TypeAdapter

from shaftline.trial.kinds import trial_kind
from tests.campaign.sailing import Sailed

_FILE = TypeAdapter(Sailed)


def keep(path, sailed):
    """Without its result, whose shape may change."""
    bare = sailed._replace(trial=sailed.trial.model_copy(update={"result": None}))
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".part")
    partial.write_bytes(_FILE.dump_json(bare))
    partial.replace(path)


def analysed_again(path):
    sailed = _FILE.validate_json(path.read_bytes())
    if (trial := sailed.trial).has_ended:
        trial.result = trial_kind(trial.kind).analyse(trial)
    return sailed
