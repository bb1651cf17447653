"""Runs ESLint, and TypeScript against types generated from the daemon's own /openapi.json."""

import json
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi.routing import APIRoute

import shaftline
from shaftline.commissioning.session import SetupSession
from shaftline.commissioning.ship_file import ShipFile
from shaftline.simulator.helm import Helm
from shaftline.simulator.ships import DESIGNS
from shaftline.simulator.vessel import Vessel
from shaftline.web import access
from shaftline.web.routes import setup
from shaftline.web.server import build_api
from tests.support.sailing import write_example

CONSOLE = Path(shaftline.__file__).with_name("web") / "console"
HERE = Path(__file__).parent
PACKAGES = HERE / "node_modules"


def openapi_document() -> str:
    """The daemon's /openapi.json, with what a rehearsal lacks: sign-in, set-up and the demo's controls."""
    with TemporaryDirectory() as folder, shaftline.Rehearsal(write_example(Path(folder))) as ship:
        document = ship.get("/openapi.json")
    controls = Helm(Vessel(DESIGNS["horyzont-ii"]), speed=1).router()
    for route in controls.routes:
        if isinstance(route, APIRoute):
            route.include_in_schema = True
    set_up = setup.routers(SetupSession(ShipFile(Path("ship.toml"), port=0)))
    others = build_api([access.router(None), controls, *set_up]).openapi()
    document["paths"] |= others["paths"]
    document["components"]["schemas"] |= others["components"]["schemas"]
    return json.dumps(document)


def api_types() -> str:
    """TypeScript declarations in which each of the API's models is `Api.NAME`."""
    options = ["--root-types", "--root-types-no-schema-prefix", "--default-non-nullable=false"]
    command = ["node", PACKAGES / "openapi-typescript/bin/cli.js", *options]
    generated = subprocess.run(
        command, input=openapi_document(), stdout=subprocess.PIPE, text=True, check=True
    )
    return f"{generated.stdout}\nexport as namespace Api;\n"


def type_errors(source: Path, types: str) -> str:
    """TypeScript's report on the scripts under `source`; empty if they pass."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "api.d.ts").write_text(types, encoding="utf-8")
        included = ["api.d.ts", str(HERE / "http.d.ts"), str(source)]
        project = {"extends": str(HERE / "tsconfig.json"), "include": included}
        (folder / "tsconfig.json").write_text(json.dumps(project), encoding="utf-8")
        return _failure("typescript-native/bin/tsc", "--project", name, source=source)


def lint_errors(source: Path) -> str:
    """ESLint's report on the scripts under `source`; empty if they pass."""
    return _failure("eslint/bin/eslint.js", "--config", str(HERE / "eslint.config.js"), source=source)


def _failure(program: str, *arguments: str, source: Path) -> str:
    done = subprocess.run(
        ["node", PACKAGES / program, *arguments], cwd=source, capture_output=True, text=True
    )
    return f"{done.stdout}{done.stderr}{program} failed.\n" if done.returncode else ""
