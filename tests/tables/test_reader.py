from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shaftline.errors import InputError
from shaftline.tables.columns import TIME, Column, quantity_columns
from shaftline.tables.options import TableOptions
from shaftline.tables.reader import read_table

POINTS = quantity_columns(required=("engine_rpm", "pitch_pct"))
CLEAN = "engine_rpm,pitch_pct,fuel_kg_h\n1000,80,412.5\n660,60.5,98.25\n"
VALUES = [
    {"engine_rpm": 1000, "pitch_pct": 80, "fuel_kg_h": 412.5},
    {"engine_rpm": 660, "pitch_pct": 60.5, "fuel_kg_h": 98.25},
]


@pytest.fixture
def table(tmp_path):
    def opened(content, wanted=POINTS, keep_others=False, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, wanted, TableOptions(**options), keep_others=keep_others)

    return opened


def numbers(table):
    return [row.numbers for row in table]


SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "dos": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "continental": CLEAN.replace(",", ";").replace(".", ",").replace("1000", "1.000"),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", " | "),
    "aligned with spaces": CLEAN.replace(",", "    "),
    "quoted commas": 'engine_rpm,pitch_pct,fuel_kg_h\n1000,80,"412,5"\n660,"60,5","98,25"',
    "thousands": CLEAN.replace("1000", '"1,000"'),
    "narrow space": CLEAN.replace("1000", "1\u202f000"),
    "title": "Sea trial, rpm and pitch\n\nShip:,Example\n,,\n" + CLEAN + "\n,,\n",
    "margin": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "usual headers": CLEAN.replace("engine_rpm,pitch_pct,fuel_kg_h", " RPM ,Pitch [%],FUEL FLOW (KG/HR)"),
    "units row": CLEAN.replace("engine_rpm,pitch_pct,fuel_kg_h", "Speed,Pitch,Fuel\nrpm,%,kg/h"),
    "units in cells": CLEAN.replace("80", "80 %").replace("412.5", "0.4125 t/h"),
    "joined files": CLEAN.replace("660", "\ufeffengine_rpm,pitch_pct,fuel_kg_h\n660"),
    "comments": "# made by hand\n" + CLEAN.replace("660", "# 900,70,300\n660") + "End of report\n",
    "average": "Point," + CLEAN.replace("\n1", "\n1,1").replace("\n6", "\n2,6") + "Average,830,70,255\n",
    "a stray byte": CLEAN.replace("fuel_kg_h", "fuel_kg_h,Größe").replace("412.5", "412.5,\0").encode()
    + b"#\xff",
    "code page": ("Größe," + CLEAN.replace("\n1", "\né,1").replace("\n6", "\nø,6")).encode("cp1252"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_however_it_is_saved_the_values_are_the_same(table, content):
    assert numbers(table(content)) == VALUES


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("Speed (kn)", "12.5", "stw_knots", 12.5),
        ("Speed [km/h]", "18.52", "stw_knots", 10),
        ("SOG kts", "−0.5", "sog_knots", -0.5),
        ("Thrust (kN)", "400", "thrust_kn", 400),
        ("Torque [Nm]", "1.5E+04", "torque_knm", 15),
        ("fuel_t_day", "24", "fuel_kg_h", 1000),
        ("Shaft power in MW", "1.5", "shaft_power_kw", 1500),
        ("Air temp. (deg F)", "212", "air_temperature_c", 100),
        ("Barometer/mbar", "1013", "air_pressure_kpa", 101.3),
        ("RH%", "60", "air_humidity_pct", 60),
        ("Depth (ft)", "100", "depth_m", 30.48),
        ("ShaftRpm", "90", "shaft_rpm", 90),
    ],
)
def test_headers_give_the_quantity_and_its_unit(table, header, cell, name, value):
    assert numbers(table(f"{header}\n{cell}\n", quantity_columns())) == [{name: pytest.approx(value)}]


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "mac-roman", "cp1251", "cp932"])
def test_a_degree_sign_survives_its_code_page(table, encoding):
    read = table("Air temperature [°F]\n50\n".encode(encoding), quantity_columns())
    assert numbers(read) == [{"air_temperature_c": pytest.approx(10)}]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "there is no table"),
        (b"%PDF\0\0\1\2", "not a table"),
        ("rpm,pitch\n", "line 1: there are no rows"),
        ("rpm,pich\n1,2\n", 'no column pitch_pct .* --column "pich=pitch_pct"'),
        ("rpm,pitch\n1,2\n3,\n", 'line 3: column "pitch": there is no value'),
        ("rpm,pitch\n1,2\n3,8O\n", 'line 3: column "pitch": "8O" is not a number'),
        ("rpm,pitch\n1,1_0\n", "is not a number"),
        ("rpm,pitch\n1,inf\n", "is not a number"),
        ("rpm,pitch\n1,1e999\n", "too large"),
        ("rpm,pitch\n1,60,5\n", "line 2: 3 cells stand under 2 headers"),
        ("rpm;pitch\n1.000;60\n", '"1.000" could be thousands or decimals.*--decimal'),
        ('rpm,pitch\n"1,000",60\n', "could be thousands or decimals"),
        ("rpm;pitch\n1;60,5\n2;60.5\n", "line 3: .* does not have the decimal comma"),
        ("rpm,pitch,Fuel [l/h]\n1,2,3\n", '"l/h" cannot be converted to kg/h'),
        ("rpm,Pitch (deg)\n1,2\n", '"deg" cannot be converted to %'),
        ("rpm,pitch,revs\n1,2,3\n", '"rpm" and "revs" both look like engine_rpm.*--column "revs="'),
        ('rpm,pitch,note\n1,2,"5 inch\n3,4,a\n5,6,b\n', "line 2: a quotation mark is not closed"),
        ("rpm,pitch,fuel\n1,2,3\n900,8", "line 3: the file ends in mid-row"),
        ("rpm pitch [%] fuel\n1 2 3\n", "spaces do not cut this row"),
        ("rpm,pitch\n" + "1" * 70_000, "line 2: a line can be up to 65,536"),
        ("rpm,pitch" + ",a" * 1000, "up to 1000 columns"),
    ],
    ids=lambda given: str(given)[:30],
)
def test_a_mistake_is_named(table, content, message):
    with pytest.raises(InputError, match=message):
        list(table(content))


def test_options_settle_what_is_ambiguous(table):
    content = "Обороты;pitch;FO;revs\n1.000;60;2,400;5\n".encode("koi8-r")
    choices = ("обороты=engine_rpm", "FO=fuel_kg_h:t/day", "revs=")
    read = table(content, columns=choices, decimal="comma", encoding="koi8-r")
    assert numbers(read) == [{"engine_rpm": 1000, "pitch_pct": 60, "fuel_kg_h": pytest.approx(100)}]
    assert read.notes == []


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ("pitch", "HEADER=name"),
        ("x=pitch_pc", "can be pitch_pct"),
        ("x=pitch_pct", 'names "x", but the headers are'),
        ("pitch_pct=pitch_pct:kg", "not a unit of pitch_pct"),
    ],
)
def test_a_mistaken_choice_is_named(table, choice, message):
    with pytest.raises(InputError, match=message):
        table(CLEAN, columns=(choice,))


def test_what_was_assumed_is_told(table):
    read = table("rpm,pitch,Power,Thurst kN\n1,2,3,4\nTotal,2,3,4\n")
    assert len(list(read)) == 1
    notes = "\n".join(read.notes)
    assert '"Power" was read as shaft_power_kw' in notes
    assert '"Power" in kW' in notes
    assert '--column "Thurst kN=thrust_kn"' in notes
    assert '3 ("Total")' in notes


def test_fractions_under_a_header_in_per_cent_are_noticed(table):
    content = "rpm,pitch\n900,0.6\n900,1\n"
    assert table(content).notes[0].endswith('give --column "pitch=pitch_pct:fraction".')
    assert [row["pitch_pct"] for row in numbers(table(content, columns=("pitch=pitch_pct:fraction",)))] == [
        60,
        100,
    ]


def test_other_numbers_are_kept_on_request(table):
    read = table("rpm,pitch,Exhaust [°C],Remark\n1,2,n/a,calm\n3,4,410,7\n5,6,420,swell\n", keep_others=True)
    assert [row.numbers.get("exhaust_c") for row in read] == [None, 410, 420]
    assert read.left_out == ["Remark"]


def test_rows_know_their_lines_and_texts(table):
    wanted = [Column("area", "text"), Column("probability")]
    rows = list(table('Route\n\nArea,Probability [%]\n"North,\nwinter",25\n\nMean,75\nTotal,100\n', wanted))
    assert rows == [
        (4, {"probability": 0.25}, {"area": "North, winter"}),
        (7, {"probability": 0.75}, {"area": "Mean"}),
    ]


def test_the_row_limit_and_absent_files(tmp_path):
    path = tmp_path / "long.csv"
    with pytest.raises(InputError, match="no such file"):
        read_table(path, POINTS)
    path.write_text(CLEAN)
    with pytest.raises(InputError, match=r"line 3: .* up to 1 rows"):
        list(read_table(path, POINTS, max_rows=1))


MOMENT = datetime(2024, 3, 25, 14, 30, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-25T14:30:00Z", "2024-03-25 16:30+02:00", "2024-03-25 14:30:00 UTC", "2024/3/25 14:30"),
        *(
            "25/03/2024 14:30",
            "3/25/24 2:30 PM",
            "25.03.2024 14.30.00",
            "25-Mar-24 14:30",
            "20240325T143000Z",
        ),
        *("Monday, March 25th, 2024 at 2:30 p.m.", "Mon, 25 Mar 2024 11:30:00 -0300", "20240325143000"),
        *("1711377000", "1711377000000", "45376.6041666667", "25 March 2024 1430Z"),
    ],
)
def test_usual_forms_of_a_time(table, text):
    assert numbers(table(f"Time;rpm\n{text};1\n", [TIME])) == [{"time": MOMENT}]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Date,Time\n25/03/2024,14:30", {}),
        ("UTC,Date\n2:30:00 PM,2024-03-25", {}),
        ("Date,Time (UTC+2)\n2024-03-25,16:30", {}),
        ("Local time,x\n2024-03-25 15:30,1", {"time_zone": "Europe/Oslo"}),
        ("time,x\n24/03/25 14:30,1", {"date_order": "ymd"}),
    ],
)
def test_dates_clocks_and_zones(table, content, options):
    assert numbers(table(content, [TIME], **options)) == [{"time": MOMENT}]


@pytest.mark.parametrize(("text", "reading"), [("24/03/25", "2025-03-24"), ("45376", "2024-03-25")])
def test_a_date_that_could_be_something_else_is_spelled_out(table, text, reading):
    read = table(f"time\n{text}\n", [TIME])
    list(read)
    assert reading in read.notes[0]


def test_day_and_month_are_settled_by_a_later_row_the_header_or_an_option(table):
    february = datetime(2024, 2, 1, tzinfo=UTC).timestamp()
    assert numbers(table("date\n01/02/2024\n13/02/2024\n", [TIME]))[0]["time"] == february
    assert numbers(table("date\n02/01/2024\n02/13/2024\n", [TIME]))[0]["time"] == february
    assert numbers(table("Date (mm/dd/yyyy)\n02/01/2024\n", [TIME]))[0]["time"] == february
    assert numbers(table("date\n01/02/2024\n", [TIME], date_order="dmy"))[0]["time"] == february


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("time\n01/02/2024", {}, "day or the month first.*--date-order"),
        ("time\n13/02/2024\n02/14/2024", {}, "line 3: .* not a date"),
        ("time\n2024-02-30", {}, "not a date"),
        ("time\n14:30", {}, "not a date"),
        ("time\n12.5", {}, "not a date"),
        ("time\n2024-03-25 14:30 CST", {}, "not a date"),
        ("time\n0024-03-25", {}, "in the year 24"),
        ("Time (LT)\n2024-03-25 14:30", {}, "local time; give --time-zone"),
        ("time\n2024-10-27 02:30", {"time_zone": "Europe/Oslo"}, "came twice or never"),
        ("time\n2024-03-25", {"time_zone": "Atlantis"}, "--time-zone.* is unknown"),
    ],
)
def test_a_doubtful_time_is_refused(table, content, options, message):
    with pytest.raises(InputError, match=message):
        list(table(content, [TIME], **options))


@given(
    st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=5),
    st.sampled_from([(",", "."), (".", ","), (" ", ","), ("'", "."), ("", ",")]),
)
def test_any_locale_gives_the_same_numbers(tmp_path_factory, hundredths, marks):
    cells = [f"{n / 100:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]}) for n in hundredths]
    path = tmp_path_factory.getbasetemp() / "locale.csv"
    path.write_text("x;y\n" + "".join(f"{cell};1\n" for cell in cells))
    assert [row.numbers["x"] for row in read_table(path, [Column("x"), Column("y")])] == [
        n / 100 for n in hundredths
    ]
