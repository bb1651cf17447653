"""Rules on the source that no linter holds."""

import ast
import json
import re
from collections import defaultdict

from shaftline import Rehearsal
from tests.support import ROOT
from tests.support.sailing import write_example

SOURCES = {
    path.relative_to(ROOT): path.read_text(encoding="utf-8")
    for folder in ("daemon", "drivers")
    for path in sorted((ROOT / folder).rglob("*.py"))
}
MOST_UNTYPED_DICTIONARIES = 40


def test_no_two_classes_have_one_name():
    files = defaultdict(list)
    for path, text in SOURCES.items():
        for node in ast.parse(text).body:
            if isinstance(node, ast.ClassDef):
                files[node.name].append(str(path))
    assert {name: paths for name, paths in files.items() if len(paths) > 1} == {}


def test_few_dictionaries_are_untyped():
    untyped = re.compile(r"(?:dict|Mapping)\[str, (?:Any|object|JsonValue)\]")
    counts = {str(path): count for path, text in SOURCES.items() if (count := len(untyped.findall(text)))}
    assert sum(counts.values()) <= MOST_UNTYPED_DICTIONARIES, counts


def test_the_architecture_page_names_every_folder():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    folders = {path.parts[2] for path in SOURCES if len(path.parts) > 3}
    assert {folder for folder in folders if f"`{folder}/`" not in page} == set()


def undescribed(schema, document, place, seen):
    """The places in a JSON Schema that allow any value, or an object with any content."""
    if reference := schema.get("$ref"):
        if (name := reference.rpartition("/")[2]) not in seen:
            seen.add(name)
            yield from undescribed(document["components"]["schemas"][name], document, name, seen)
        return
    parts = [(place, each) for key in ("anyOf", "oneOf", "prefixItems") for each in schema.get(key, ())]
    parts += [(f"{place}.{name}", each) for name, each in schema.get("properties", {}).items()]
    parts += [(f"{place}.*", schema[key]) for key in ("items", "additionalProperties") if schema.get(key)]
    if not parts and schema.get("type", "object") in ("object", "array"):
        yield place
    for inner_place, inner in parts:
        yield from [inner_place] if inner is True else undescribed(inner, document, inner_place, seen)


def test_openapi_describes_every_json_answer(tmp_path):
    with Rehearsal(write_example(tmp_path)) as ship:
        document = ship.get("/openapi.json")
    answers = {
        f"{method.upper()} {path} {status}": response["content"]["application/json"].get("schema", {})
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
        for status, response in operation["responses"].items()
        if "application/json" in response.get("content", {})
    }
    seen = {"JsonValue"}
    # Its one use is a calibration's copy of the configuration, which is compared and never read.
    assert json.dumps(document).count('/JsonValue"') == 1
    assert len(answers) > 100
    assert [
        gap for place, schema in answers.items() for gap in undescribed(schema, document, place, seen)
    ] == []
