"""Answers that the browser saves as a file."""

from typing import Any

from fastapi import Response

from shaftline.reports.trial_report import MEDIA_TYPES


def download(content: bytes, name: str, form: str) -> Response:
    disposition = f'attachment; filename="{name}.{form}"'
    return Response(content, media_type=MEDIA_TYPES[form], headers={"Content-Disposition": disposition})


def file_in(*forms: str) -> dict[int | str, Any]:
    """A route's `responses`, for `/openapi.json`."""
    return {200: {"description": "The file", "content": {MEDIA_TYPES[form]: {} for form in forms}}}
