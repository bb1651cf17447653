import csv
import io
import zipfile
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shaftline.errors import InputError
from shaftline.tables.blank_sheet import POINT, REPETITION, write_blank_sheet
from shaftline.tables.columns import quantity_columns
from shaftline.tables.reader import read_table
from shaftline.tables.writer import csv_text, unguard_text, write_table


@given(st.text("=+-@' \t\r\n\",;a1", min_size=1))
def test_text_is_never_a_formula_and_comes_back_whole(text):
    _, (cell, number) = csv.reader(io.StringIO(csv_text(["a", "b"], [[text, -1.5]]), newline=""))
    assert not cell.lstrip(" ").startswith(tuple("=+-@"))
    assert not cell.startswith(("\t", "\r"))
    assert (unguard_text(cell), number) == (text, "-1.5")


def test_what_is_missing_is_empty():
    assert csv_text("abc", [[None, float("nan"), 0.0]]) == "a,b,c\n,,0.0\n"


def test_a_workbook_holds_no_formula(tmp_path):
    write_table(tmp_path / "t.xlsx", ["=A1"], [["=1+1"], ["{=1}"]])
    with zipfile.ZipFile(tmp_path / "t.xlsx") as book:
        assert b"<f" not in book.read("xl/worksheets/sheet1.xml")
        assert b"=1+1" in book.read("xl/sharedStrings.xml")


@pytest.mark.parametrize(("name", "pitch"), [("sheet.csv", None), ("sheet.XLSX", 80)])
def test_the_blank_sheet_reads_back_and_is_never_overwritten(tmp_path, name, pitch):
    orders = [SimpleNamespace(number=n, engine_rpm=700 + 100 * n, pitch_pct=pitch) for n in (1, 2)]
    write_blank_sheet(tmp_path / name, orders, 2)
    table = read_table(tmp_path / name, [POINT, REPETITION, *quantity_columns()])
    assert [list(row.numbers.values()) for row in table] == [
        [*row, *filter(None, [pitch])] for row in ([1, 1, 800], [1, 2, 800], [2, 1, 900], [2, 2, 900])
    ]
    assert table.notes == []
    with pytest.raises(InputError, match="exists"):
        write_blank_sheet(tmp_path / name, orders, 2)
