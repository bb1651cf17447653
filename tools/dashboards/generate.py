"""The dashboards as JSON."""

import json
from pathlib import Path

from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models.dashboard import Dashboard

from tools.dashboards import fleet, health, live, service, trial

FOLDER = Path(__file__).parents[2] / "deploy/grafana/dashboards"


def generate() -> dict[str, str]:
    """Each file's name and text."""
    boards = [module.dashboard().build() for module in (live, trial, health, service, fleet)]
    return {f"{board.uid}.json": _text(board) for board in boards}


def _text(board: Dashboard) -> str:
    plain = json.loads(JSONEncoder().encode(board))
    # The SDK always writes these keys, which are not in the schema of the Grafana version that we target.
    for control in (*plain["links"], *plain["annotations"].get("list", [])):
        del control["placement"]
    for variable in plain["templating"].setdefault("list", []):
        for key in ("auto", "auto_count", "auto_min"):
            del variable[key]
    return json.dumps(plain, sort_keys=True, indent=1, ensure_ascii=False) + "\n"
