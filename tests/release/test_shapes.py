import pytest

from tests.release.shapes import lost_from_answer, lost_from_input, merged, shape_of, shape_of_schema

RELEASED = {"time": 1.5, "order": None, "points": [{"rpm": 830}], "notes": ["a"], "missing": {"rpm": "stale"}}


@pytest.mark.parametrize(
    ("change", "losses"),
    [
        ({"new": 1, "order": {"number": 1}, "notes": [], "missing": {}, "time": 2}, []),
        ({"time": "2026-01-01"}, [".time was number, and is now string"]),
        ({"time": None}, [".time was number, and is now null"]),
        ({"points": [{"engine_rpm": 830}]}, [".points[].rpm is gone"]),
        ({"points": []}, [".points[] is gone"]),
    ],
)
def test_an_answer_may_gain_fields_and_lose_none(change, losses):
    assert lost_from_answer(shape_of(RELEASED), shape_of(RELEASED | change)) == losses


def test_a_field_that_only_some_recordings_had_may_be_absent_but_keeps_its_type():
    released = merged([shape_of({"step_s": 1}), shape_of({})])
    assert lost_from_answer(released, shape_of({})) == []
    assert lost_from_answer(released, shape_of({"step_s": "1"})) == [".step_s was number, and is now string"]


@pytest.mark.parametrize(
    ("keys", "required", "losses"),
    [
        (
            {
                "api": {"type": "string"},
                "mqtt": {"type": "object", "properties": {"url": {}}, "required": ["url"]},
            },
            [],
            [],
        ),
        ({}, [], [".api is gone"]),
        ({"api": {"const": "v2"}}, [], [".api no longer takes =v1"]),
        ({"api": {"enum": ["v1", "v2"]}}, ["api"], [".api is now required"]),
    ],
)
def test_an_input_may_widen_and_never_narrow(keys, required, losses):
    released = shape_of_schema({"type": "object", "properties": {"api": {"enum": ["v1", "v2"]}}}, {})
    now = shape_of_schema({"type": "object", "properties": keys, "required": required}, {})
    assert lost_from_input(released, now) == losses


def test_describing_the_keys_of_a_bare_object_loses_nothing():
    released = shape_of_schema({"type": "object"}, {}, "body")
    described = {"type": "object", "properties": {"kind": {"type": "string"}}, "required": ["kind"]}
    assert lost_from_input(released, shape_of_schema(described, {}, "body")) == []
