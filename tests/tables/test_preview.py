"""The preview that the console shows before an import."""

import pytest

from shaftline.errors import InputError
from shaftline.tables.import_headers import ImportHeaders
from shaftline.tables.options import TableOptions
from tests.support.imports import TWO_SHAFTS, ImportingShip


def test_values_come_from_the_whole_table_in_the_stored_unit(tmp_path):
    ship = ImportingShip(tmp_path)
    rows = "".join(f"{1_700_000_000 + step},{'1.5' if step else ''},calm\n" for step in range(3000))
    preview = ship.preview("Time,Fuel [t/h],Remark\n" + rows)
    _, fuel, remark = preview.columns
    assert (fuel.meaning, fuel.unit, fuel.values_unit) == ("fuel_kg_h", "t/h", "kg/h")
    assert fuel.values == [None] + [1500] * (len(preview.times) - 1)
    assert 100 <= len(preview.times) <= 200
    assert preview.times[-1] - preview.times[0] > 2900
    assert (remark.meaning, remark.values, remark.examples[0]) == (None, [], "calm")
    assert (preview.outcome.rows, preview.refusal) == (3000, None)
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    ("table", "refusal", "meanings"),
    [
        ("time,STW\n1700000000,fast\n1700000001,9\n", "is not a number", ["time", "stw_knots"]),
        ("Nr,STW\n1,9\n", "there is no column time", [None, "stw_knots"]),
        ("time,Fahrt\n1700000000,9\n", "no column holds a known quantity", ["time", None]),
    ],
)
def test_a_refused_table_still_shows_its_columns(tmp_path, table, refusal, meanings):
    preview = ImportingShip(tmp_path).preview(table)
    assert refusal in preview.refusal
    assert preview.outcome is None
    assert [column.meaning for column in preview.columns] == meanings


def test_an_empty_file_has_no_preview(tmp_path):
    with pytest.raises(InputError):
        ImportingShip(tmp_path).preview("")


def test_every_choice_can_be_chosen(tmp_path):
    ship = ImportingShip(tmp_path, TWO_SHAFTS)
    headers = ImportHeaders(ship.settings, TableOptions())
    choices = ship.preview("time,STW\n1700000000,9\n").choices
    assert "port.fuel_t" in [choice.name for choice in choices]
    for choice in choices:
        column = headers.column(choice.name, "")
        assert (column.name, column.unit) == (choice.name, choice.unit)
