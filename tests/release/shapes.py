"""The shape of a JSON answer or of a schema, and what a later shape has lost of an earlier one.

A shape maps each path, such as `.points[].fuel_kg_h`, to the words that hold for it: its JSON types, the
values of a choice, `required` for an input that must be given, and `sometimes` for a field that came in
only some of the recordings.
"""

import re
from collections import defaultdict

TYPES = {dict: "object", list: "array", str: "string", bool: "boolean", int: "number", float: "number"}
KEYED_BY_DATA = ("missing", "faults")
"""Objects whose keys are data, not field names."""
MAY_BE_EMPTY = ("reservations[]", "findings[]", "standing[]", "outliers[]", "voided[]", ".*")
"""Collections of objects that a corrected result may leave empty. A list of plain values always may be."""
COUNTED_BY_REASON = ".blocks"
"""An object with a key for each reason that occurred. Which do depends on the data."""


def shape_of(*answers):
    shape = defaultdict(set)

    def visit(node, path):
        shape[path].add(TYPES.get(type(node), "null"))
        if isinstance(node, dict):
            for key, value in node.items():
                visit(value, f"{path}.*" if path.endswith(KEYED_BY_DATA) else f"{path}.{key}")
        elif isinstance(node, list):
            for value in node:
                visit(value, f"{path}[]")

    for answer in answers:
        visit(answer, "")
    return dict(shape)


def shape_of_schema(schema, document, path=""):
    """What a JSON Schema accepts. `document` is where its references point."""
    shape = defaultdict(set)

    def visit(node, path):
        if "$ref" in node:
            target = document
            for step in node["$ref"].split("/")[1:]:
                target = target[step]
            visit(target, path)
        for alternative in (*node.get("anyOf", ()), *node.get("oneOf", ())):
            visit(alternative, path)
        if choices := node.get("enum", [node["const"]] if "const" in node else []):
            shape[path].update(f"={choice}" for choice in choices)
        elif "type" in node:
            shape[path].add(node["type"])
        for key, value in node.get("properties", {}).items():
            visit(value, f"{path}.{key}")
            if key in node.get("required", ()):
                shape[f"{path}.{key}"].add("required")
        for keyword, suffix in (("items", "[]"), ("additionalProperties", ".*")):
            if isinstance(node.get(keyword), dict):
                visit(node[keyword], path + suffix)

    visit(schema, path)
    return dict(shape)


def merged(shapes):
    """One shape from several recordings of the same answer."""
    paths = sorted({path for shape in shapes for path in shape})
    return {path: set().union(*(shape.get(path, {"sometimes"}) for shape in shapes)) for path in paths}


def lost_from_answer(released, now):
    """Fields that are gone, or that hold a type which a reader of the release has never met."""
    losses = []
    for path, words in released.items():
        types = words - {"sometimes"}
        if path in now:
            if types != {"null"} and (strange := now[path] - types):
                losses.append(f"{path} was {_either(types)}, and is now {_either(strange)}")
        elif "sometimes" not in words and _parent(path) in now and not _may_be_absent(path, types):
            losses.append(f"{path} is gone")
    return losses


def lost_from_input(released, now):
    """Inputs that are no longer accepted, and new ones that an old caller would have to give."""
    losses = []
    for path, words in released.items():
        if path not in now:
            losses.append(f"{path} is gone")
        elif refused := {word for word in words - {"required"} if not _accepts(now[path], word)}:
            losses.append(f"{path} no longer takes {_either(refused)}")
    for path, words in now.items():
        if "required" in words - released.get(path, set()) and _is_inside(path, released, now):
            losses.append(f"{path} is now required")
    return losses


def _accepts(words, word):
    wider = "string" if word.startswith("=") else {"integer": "number"}.get(word)
    return word in words or wider in words


def _is_inside(path, released, now):
    """Whether an old caller meets this input: a key that is required inside a new table is no break.

    Nor is one in an object whose keys the release did not describe. The recorded requests cover those.
    """
    parent = _parent(path)
    described = any(_parent(other) == parent for other in released if other != parent)
    return described if parent in released else parent not in now


def _may_be_absent(path, types):
    if _parent(path) == COUNTED_BY_REASON and path != ".blocks.valid":
        return True
    return path.endswith(MAY_BE_EMPTY) or (path.endswith("[]") and "object" not in types)


def _parent(path):
    return re.sub(r"(\[\]|\.[^.]*?)$", "", path) if not path.endswith("[]") else path[:-2]


def _either(words):
    return " or ".join(sorted(words))
