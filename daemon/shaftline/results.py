"""The base of every result that leaves Shaftline: as a route's answer, as `--json`, or from the library."""

from pydantic import BaseModel, ConfigDict, JsonValue


class Result(BaseModel):
    """A field's docstring is its description in `/openapi.json`. NaN and infinity are written as null."""

    model_config = ConfigDict(
        frozen=True,
        use_attribute_docstrings=True,
        defer_build=True,
        json_schema_serialization_defaults_required=True,
        serialize_by_alias=True,
        validate_by_name=True,
    )


Json = dict[str, JsonValue]
"""A JSON object whose shape is not ours to know, such as a document on its way to or from the journal."""
