"""What Shaftline accepts: commands and flags, configuration and profile keys, routes and parameters."""

import re
import tomllib
from importlib.resources import files

from tests.release.shapes import shape_of_schema
from tests.release.user import printed


def commands():
    found, waiting = {}, [()]
    while waiting:
        words = waiting.pop()
        found[" ".join(("shaftline", *words))] = shape = {}
        arguments = 0
        for panel, required, row in _help_rows(printed(*words, "--help")):
            if names := re.match(r"(?:--?[\w-]+[, ]+)+", row):
                takes = re.match(r"<(\S+\|\S+)>|", row[names.end() :])
                kinds = {f"={each}" for each in takes[1].split("|")} if takes[1] else set()
                shape |= dict.fromkeys(re.findall(r"--?[\w-]+", names[0]), kinds | required)
            elif panel == "Arguments":
                arguments += 1
                shape[f"argument {arguments}"] = required
            else:
                waiting.append((*words, row.split()[0]))
    return found


def _help_rows(text):
    """Each row of the help's panels, without the lines that only continue one."""
    panel = None
    for line in text.splitlines():
        if title := re.match(r"╭─ (.+?) ─", line):
            panel = title[1]
        elif row := re.match(r"│ (\*  | {3}|)(\S.*)", line):
            yield panel, {"required"} if "*" in row[1] else set(), row[2]


def configuration():
    # The only Python names used here: nothing public lists the keys with their types.
    from shaftline.settings.root import Settings
    from shaftline_drivers.profile import About

    schemas = {"ship.toml": Settings.model_json_schema(), "profile [about]": About.model_json_schema()}
    found = {name: shape_of_schema(schema, schema) for name, schema in schemas.items()}
    for path in files("shaftline_drivers").joinpath("profiles").iterdir():
        fields = tomllib.loads(path.read_text(encoding="utf-8")).get("fields", {})
        found[f"profile {path.name.removesuffix('.toml')}"] = {f".{name}": set() for name in fields}
    return found


def routes(demo):
    document, found = demo.get("/openapi.json"), {}
    for path, methods in document["paths"].items():
        slots = re.findall(r"\{(\w+)\}", path)
        for method, operation in methods.items():
            found[method.upper() + " " + re.sub(r"\{\w+\}", "{}", path)] = shape = {}
            for parameter in operation.get("parameters", ()):
                in_path = parameter["in"] == "path"
                name = f"slot {slots.index(parameter['name']) + 1}" if in_path else f"?{parameter['name']}"
                shape |= shape_of_schema(parameter["schema"], document, name)
                if parameter.get("required"):
                    shape[name].add("required")
            if body := operation.get("requestBody", {}).get("content", {}).get("application/json"):
                shape |= shape_of_schema(body["schema"], document, "body")
    return found
