"""A short, seeded run of the fuzzer's own checks, which needs no atheris."""

import random

import pytest

from shaftline.errors import InputError
from shaftline.settings.load import load_settings
from shaftline.tables.columns import quantity_columns
from shaftline.tables.reader import read_table
from tests.fuzz import configurations, workbooks


def random_edits(count):
    dice = random.Random(1)
    return [b"\n".join(dice.randbytes(3) for _ in range(dice.randint(1, 3))) for _ in range(count)]


def test_an_edited_configuration_is_read_or_refused(tmp_path):
    inputs = [bytes([edits[0] % len(configurations.EXAMPLES)]) + edits for edits in random_edits(300)]
    read = [configurations.read_configuration(data, tmp_path / "ship.toml") for data in inputs]
    assert 0 < read.count(None) < len(read)


@pytest.mark.parametrize(("path", "complaint"), [("~nobody-at-all/x", "nobody's home"), ("a\\u0000", "NUL")])
def test_a_path_that_cannot_exist_is_refused(tmp_path, path, complaint):
    (config := tmp_path / "ship.toml").write_text(f'[storage]\ndirectory = "{path}"\n')
    with pytest.raises(InputError, match=f"storage: directory.*{complaint}"):
        load_settings(config)


def test_the_workbook_that_the_fuzzer_edits_is_a_sound_one(tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes(workbooks.workbook(b""))
    assert [row.numbers["pitch_pct"] for row in read_table(path, quantity_columns())] == [80, 80]
