import zipfile
from datetime import UTC, date, datetime, time

import pytest
import xlsxwriter

from shaftline.errors import InputError
from shaftline.tables.columns import TIME, quantity_columns
from shaftline.tables.options import TableOptions
from shaftline.tables.reader import read_table

POINTS = quantity_columns(required=("engine_rpm", "pitch_pct"))


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for line, row in enumerate(rows):
                for column, cell in enumerate(row):
                    value, style = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.write(line, column, value, book.add_format({"num_format": style}))
    return path


def test_cells_mean_what_the_user_sees(tmp_path):
    rows = [
        [],
        [None, "Trial"],
        [None, "Date", "Time", "RPM", "Pitch", "Fuel\n(kg/h)"],
        [None, (date(2024, 2, 1), "dd/mm/yy"), (time(14, 30), "hh:mm"), 900, (0.805, "0.0%"), "412,5"],
        [None, (date(2024, 2, 1), "dd/mm/yy"), (time(14, 40), "hh:mm"), 900, (80, '0"%"'), "#N/A"],
    ]
    path = workbook(tmp_path / "misnamed.csv", Notes=[["Calm sea"]], Points=rows)
    start = datetime(2024, 2, 1, 14, 30, tzinfo=UTC).timestamp()
    assert [row[:2] for row in read_table(path, [TIME, *POINTS])] == [
        (4, {"time": start, "engine_rpm": 900, "pitch_pct": 80.5, "fuel_kg_h": 412.5}),
        (5, {"time": start + 600, "engine_rpm": 900, "pitch_pct": 80}),
    ]


def test_two_tables_need_a_choice(tmp_path):
    header = ["rpm", "pitch"]
    path = workbook(tmp_path / "two.xlsx", May=[header, [1, 2]], June=[header, [3, 4]])
    with pytest.raises(InputError, match='"May" and "June" each hold a table; choose with --sheet'):
        read_table(path, POINTS)
    with pytest.raises(InputError, match='choose one of "May", "June"'):
        read_table(path, POINTS, TableOptions(sheet="July"))
    assert [row.numbers["engine_rpm"] for row in read_table(path, POINTS, TableOptions(sheet="june"))] == [3]


def test_a_number_that_became_a_date_is_refused(tmp_path):
    path = workbook(tmp_path / "t.xlsx", Points=[["rpm", "pitch"], [900, (date(2024, 5, 12), "dd.mmm")]])
    with pytest.raises(InputError, match=r'sheet "Points": line 2: .* is a date or time'):
        list(read_table(path, POINTS))


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-300])


def swollen(path):
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/x", "w") as member,
    ):
        for _ in range(201):
            member.write(bytes(2**20))


def far_corner(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "rpm")
        sheet.write("XFD1048576", 1)


@pytest.mark.parametrize(
    ("spoil", "message"), [(cut_short, "damaged"), (swollen, "too large"), (far_corner, "too large")]
)
def test_a_damaged_or_huge_workbook_is_refused(tmp_path, capfd, spoil, message):
    path = workbook(tmp_path / "t.xlsx", Points=[["rpm", "pitch"], [1, 2]])
    spoil(path)
    with pytest.raises(InputError, match=message):
        read_table(path, POINTS)
    assert capfd.readouterr().err == ""
