"""Nothing that a release offered is lost or changes its type. Never edit releases/: add a release."""

import json

import pytest

from tests.release.parts import INPUTS, WITH_A_DEMO, WITH_A_FOLDER, read_part, stored_content
from tests.release.shapes import lost_from_answer, lost_from_input
from tests.release.user import RELEASES, Demo, unpack_journal

RECORDED = sorted(RELEASES.iterdir())


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Demo(tmp_path_factory.mktemp("demo")) as running:
        yield running


@pytest.mark.parametrize("part", [*WITH_A_FOLDER, *WITH_A_DEMO])
def test_part(part, request, tmp_path):
    if part in WITH_A_DEMO:
        now = WITH_A_DEMO[part](request.getfixturevalue("demo"))
    else:
        now = WITH_A_FOLDER[part](tmp_path)
    lost_from = lost_from_input if part in INPUTS else lost_from_answer
    losses = [
        f"{release.name}, {question}: {loss}"
        for release in RECORDED
        for question, shape in read_part(release / f"{part}.txt").items()
        for loss in (lost_from(shape, now[question]) if question in now else ["it is gone"])
    ]
    if losses:
        pytest.fail("\n".join(losses), pytrace=False)


@pytest.mark.parametrize("release", RECORDED, ids=lambda release: release.name)
def test_its_journal_opens_whole(release, tmp_path):
    stored = json.loads((release / "journal.json").read_text(encoding="utf-8"))
    now = stored_content(unpack_journal(release, tmp_path), tmp_path, stored["columns"])
    assert _cut_to(now, stored) == stored


def _cut_to(now, released):
    """Without the fields that have been added since."""
    if isinstance(now, dict) and isinstance(released, dict):
        return {key: _cut_to(now[key], released[key]) for key in released if key in now}
    if isinstance(now, list) and isinstance(released, list) and len(now) == len(released):
        return [_cut_to(*pair) for pair in zip(now, released, strict=True)]
    return now
