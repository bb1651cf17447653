import json
import os
import subprocess
from itertools import combinations

import pytest

from tests.support import ROOT, require
from tests.support.grafana import unfolded
from tools.dashboards.generate import FOLDER, generate

MODULES = ROOT / "tools/dashboards/node_modules"
BOARDS = [unfolded(path) for path in sorted(FOLDER.glob("*.json"))]

# JSON has no enums: each stands for the strings or numbers that are its members.
PRELUDE = """
import type { Dashboard } from "@grafana/schema";
import type { TableFieldOptions as TableField, GraphFieldConfig } from "@grafana/schema";
type Plain<T> = T extends string ? `${T}` : T extends object ? { [K in keyof T]: Plain<T[K]> } : T;
"""
PANEL_TYPES = {
    "barchart": "BarChart",
    "stat": "Stat",
    "statetimeline": "StateTimeline",
    "table": "Table",
    "timeseries": "TimeSeries",
    "xychart": "XYChart",
}
FIELD_TYPES = {
    "stat": "Record<string, never>",
    "statetimeline": 'statetimeline.FieldConfig & Pick<GraphFieldConfig, "insertNulls">',
    "table": "TableField",
}


def test_the_committed_files_are_current():
    committed = {path.name: path.read_text(encoding="utf-8") for path in FOLDER.iterdir()}
    assert committed == generate(), "run: python -m tools.dashboards"


def test_every_datasource_is_the_provisioned_one():
    for provisioning in ("grafana", "compose"):
        assert "uid: shaftline\n" in (ROOT / "deploy" / provisioning / "datasource.yaml").read_text()
    for board in BOARDS:
        panels = [panel for panel in board["panels"] if panel["type"] != "row"]
        users = [*panels, *board["templating"]["list"], *board["annotations"].get("list", [])]
        assert {user["datasource"]["uid"] for user in users} == {"shaftline"}


def test_panels_fit_the_page_and_do_not_overlap():
    for board in BOARDS:
        places = [panel["gridPos"] for panel in board["panels"]]
        assert all(place["x"] + place["w"] <= 24 for place in places)
        for a, b in combinations(places, 2):
            assert any(a[s] + a[n] <= b[s] or b[s] + b[n] <= a[s] for s, n in ("xw", "yh")), (a, b)


def test_compose_has_no_default_secret_and_opens_no_port_to_the_network():
    lines = (ROOT / "deploy/compose/compose.yaml").read_text().splitlines()
    secrets = [line for line in lines if "PASSWORD" in line or "TOKEN" in line]
    assert len(secrets) == 5
    assert all(line.endswith(":?set it in .env}") for line in secrets)
    assert [line.count('"127.0.0.1:') for line in lines if "ports:" in line] == [1, 1]


def without(mapping, unwanted):
    return {key: value for key, value in mapping.items() if key != unwanted}


def nested(path, value):
    return {path[0]: nested(path[1:], value)} if path else value


def typescript(boards):
    yield PRELUDE
    for kind, name in PANEL_TYPES.items():
        types = f"@grafana/schema/dist/esm/raw/composable/{kind}/panelcfg/x/{name}PanelCfg_types.gen.d.ts"
        yield f'import type * as {kind} from "{types}";'
    for board in boards:
        # The keys of an annotation's query are the datasource's own, and the schema has none for InfluxDB.
        marks = [without(mark, "target") for mark in board["annotations"].get("list", [])]
        yield f"({json.dumps(board | {'annotations': {'list': marks}})}) satisfies Plain<Dashboard>;"
        # A dashboard's type leaves these open, as they differ with the kind of panel.
        for panel in (panel for panel in board["panels"] if panel["type"] != "row"):
            kind, fields = panel["type"].replace("-", ""), panel["fieldConfig"]
            field_type = FIELD_TYPES.get(kind, f"{kind}.FieldConfig")
            custom = [fields["defaults"].get("custom", {})] + [
                nested(setting["id"].split(".")[1:], setting["value"])
                for override in fields["overrides"]
                for setting in override["properties"]
                if setting["id"].startswith("custom.")
            ]
            yield f"({json.dumps(panel.get('options', {}))}) satisfies Plain<Partial<{kind}.Options>>;"
            yield f"({json.dumps(custom)}) satisfies Plain<Partial<{field_type}>>[];"


def test_the_json_has_grafanas_own_types(tmp_path):
    if not MODULES.exists():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(
            "needs: npm install --prefix tools/dashboards"
        )
    source = "\n".join(typescript(BOARDS))
    (tmp_path / "node_modules").symlink_to(MODULES)
    (tmp_path / "sound.ts").write_text(source)
    spoilt = {
        "key.ts": ('"gridPos"', '"gridPosition"'),
        "enum.ts": ('"placement": "bottom"', '"placement": "below"'),
    }
    for name, (right, wrong) in spoilt.items():
        (tmp_path / name).write_text(source.replace(right, wrong))
    options = "--noEmit --strict --skipLibCheck --module esnext --moduleResolution bundler --target es2022"
    command = [
        require("node", "nodejs"),
        MODULES / "typescript/bin/tsc",
        *options.split(),
        "sound.ts",
        *spoilt,
    ]
    errors = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    faulty = {line.split("(")[0]: line for line in errors.splitlines() if "error TS" in line}
    assert set(faulty) == set(spoilt), faulty.get("sound.ts", errors)
