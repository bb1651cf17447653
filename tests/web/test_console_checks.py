"""The console's linter and type check find the faults that they are there for."""

import shutil

import pytest

from tests.support import require
from tools.console.check import CONSOLE, api_types, lint_errors, type_errors


@pytest.fixture(scope="module")
def types():
    require("npm")
    return api_types()


@pytest.mark.parametrize(
    ("old", "new", "page"),
    [
        ("hindrance:", "obstacle:", "pages/trial/under-way.js"),
        ("torque_text:", "torque_words:", "pages/live.js"),
        ('"/api/trials/{id}/extend"', '"/api/trials/{id}/more"', "pages/advice/further-settings.js"),
        ("speed_knots: number", "knots: number", "pages/advice/best-setting.js"),
    ],
    ids=["progress", "live", "route", "parameter"],
)
def test_a_name_that_changes_in_the_api_fails_where_the_console_uses_it(types, old, new, page):
    assert old in types
    assert page in type_errors(CONSOLE, types.replace(old, new))


def test_markup_from_text_and_an_unchecked_request_fail_the_linter(tmp_path):
    require("npm")
    source = shutil.copytree(CONSOLE, tmp_path / "console")
    (source / "pages/new.js").write_text('document.body.innerHTML = await fetch("api/live");\n')
    errors = lint_errors(source)
    assert "never becomes markup" in errors
    assert "Use core/api.js" in errors
