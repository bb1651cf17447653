"""The many ways in which noon reports are written. All figures are invented."""

import pytest

from tests.support import shaftline
from tests.support.imports import TWO_SHAFTS, ImportingShip


@pytest.fixture
def ship(tmp_path):
    return ImportingShip(tmp_path)


def doubts(summary):
    return " ".join(doubt.text for doubt in summary.doubts)


@pytest.mark.parametrize(
    "table",
    [
        "DATED,FROM,TO,STEAM,OBS DIST,M/E LSHFO CONS,M/E MGO CONS,D/G LSHFO CONS,BOIL MGO CONS,TOTAL CONS,"
        "HFO ROB,M/E CYL OIL CONS,ME CONS/MILE,FW CONS\n"
        "14/03/2024,Oslo,Hull,23.5,282,30,6,2,1,39,900,250,0.1,9",
        "Report Date,Steaming Time,Distance Run (nm),ME FO (MT),AE FO (MT),Aux Blr FO (MT)\n"
        "14-Mar-24,23:30,282,36,2,1",
        "Date,Hours,Minutes,Miles,ME VLSFO,ME B30,GE VLSFO,Boiler VLSFO\n2024-03-14,23,30,282,30,6,2,1",
        "Date,,,Main Engine,,Aux Engine,Boiler\n,Hours,Distance,HFO,MGO,HFO,HFO\n"
        "2024-03-14,23.5,282,30,6,2,1",
        "Date_UTC,Time_UTC,Time_Since_Previous_Report,Distance,ME_Consumption_HFO,AE_Consumption_HFO,"
        "Boiler_Consumption_MGO\n2024-03-14,12:00,23.5,282,36,2,1",
        "From,To,Distance,ME fuel (kg),ME fuel rate (kg/h),DG1 fuel (t),DG2 fuel (t),Boiler fuel (t)\n"
        "2024-03-13 12:30,2024-03-14 12:00,282,36000,1532,0.5,1.5,1",
        "Date,Stm hrs (hh.mm),Dist,ME HFO at sea,ME HFO in port,A.E. Cons.,AE1 Cons,Blr Cons.\n"
        "2024-03-14,23.30,282,35,1,2,2,1\n,0,0,0,0,0,0,0",
        "Year,Month,Day,period_h,sog_knots,fuel_t,auxiliary_fuel_t,boiler_fuel_t\n2024,3,14,23.5,12,36,2,1",
    ],
)
def test_one_day_however_it_is_written(ship, table):
    ship.add(table)
    day = ship.day("2024-03-14")
    totals = (day.under_way_h, day.distance_nm, day.fuel_t, day.auxiliary_fuel_t, day.boiler_fuel_t)
    assert totals == pytest.approx((23.5, 282, 36, 2, 1))


def test_the_newest_may_come_first(ship):
    ship.add("Date,Steam,RPM\n16/03/2024,6,50\n16/03/2024,12,60\n15/03/2024,24,70\n")
    assert list(zip(ship.values("period_h"), ship.values("engine_rpm"), strict=True)) == [
        (24, 70),
        (12, 60),
        (6, 50),
    ]


def test_zero_is_not_reported_at_sea_and_real_in_port(ship):
    ship.add(
        "Date,Steam,RPM,STW,Dist,ME HFO,DG HFO,Wind,Draft\n"
        "13/03/2024,24,0,0,288,0,2,0,0\n14/03/2024,0,0,0,0,0,3,4,10\n15/03/2024,0,70,0,288,36,2,4,10\n"
    )
    at_sea, in_port, no_hours = (ship.day(f"2024-03-{day}") for day in (13, 14, 15))
    assert (at_sea.fuel_t, at_sea.means) == (None, {"sog_knots": 12})
    assert (in_port.under_way_h, in_port.fuel_t, in_port.auxiliary_fuel_t) == (0, 0, 3)
    assert (no_hours.under_way_h, no_hours.means["engine_rpm"]) == (24, 70)


def test_slips_of_the_pen_spoil_only_their_own_cells(ship):
    rows = ["24,70,12,288,36,4"] * 5 + ["24,700,12,288,360,44", "240,70,12,288,36,4"]
    table = "Date,Steam,RPM,Speed,Dist,ME HFO,Wind\n" + "".join(
        f"2024-03-{day},{row}\n" for day, row in enumerate(rows, 10)
    )
    summary = ship.add(table)
    assert {each.quantity for each in summary.missing} == {"engine_rpm", "fuel_kg_h", "true_wind_m_s"}
    assert (ship.day("2024-03-15").fuel_t, ship.day("2024-03-15").distance_nm) == (None, 288)
    assert ship.values("period_h") == [24] * 7
    assert "hours that cannot be" in doubts(summary)
    ship.add(table, replacing=1, force=True)
    assert ship.day("2024-03-15").fuel_t == 360


@pytest.mark.parametrize(("miles", "hours"), [((282, 153, 78), 12.75), ((279.6, 149.4, 75.6), 12.45)])
def test_distances_tell_minutes_from_hundredths(ship, miles, hours):
    rows = zip((13, 14, 15), ("23.30", "12.45", "6.30"), miles, strict=True)
    ship.add("Date,Steam,Dist,Speed\n" + "".join(f"2024-03-{d},{h},{nm},12\n" for d, h, nm in rows))
    assert ship.values("period_h")[1] == pytest.approx(hours)


def test_weather_and_positions_in_words(ship):
    ship.add(
        "Date,Steam,Speed,Wind force,Wind dir,Sea state,Lat,Longitude deg,Longitude minutes,Longitude E/W\n"
        "2024-03-13,24,12,4-5,NE,Moderate,12 30.0 S,114,15,W\n2024-03-14,24,12,2,VAR,2,12-30N,0,30,E\n"
    )
    assert ship.values("true_wind_direction_deg") == [45, None]
    assert 1.25 < ship.values("wave_height_m")[0] < 2.5  # State 4 of WMO code 3700.
    assert ship.values("latitude_deg") == [-12.5, 12.5]
    assert ship.values("longitude_deg") == [-114.25, 0.5]


def test_columns_that_would_mislead_are_left_out_and_named(ship):
    rows = "".join(f"2024-03-{10 + day},24,12,{288 * day},65,5.6,0,12\n" for day in range(1, 6))
    table = "Date,Steam,SOG,Total distance,M/E load,Pitch,STW,Log speed\n" + rows
    summary = ship.add(table)
    assert summary.columns_left_out == ["Total distance", "M/E load", "Pitch", "STW"]
    assert ship.day("2024-03-15").distance_nm == 288
    assert '--column "M/E load=engine_load_pct"' in doubts(summary)
    ship.add(table, replacing=1, columns=("M/E load=engine_load_pct",))
    assert ship.values("engine_power_kw")[0] == 7800


def test_the_ships_total_never_stands_in_for_the_main_engine(ship):
    rows = (f"{1_700_000_000 + 86_400 * day},24,12,40,{'36' * (day > 250)}\n" for day in range(260))
    ship.add("time,Steam,Speed,Total FOC,ME FOC\n" + "".join(rows))
    assert set(ship.values("fuel_kg_h")) == {None, 1500}


def test_fuel_beside_a_few_minutes_of_steaming_counts_but_gives_no_flow(ship):
    rows = "2024-03-12,24,70,12,36\n2024-03-13,24,70,12,36\n2024-03-14,0.1,50,9,5\n"
    ship.add("Date,Steam,RPM,Speed,ME HFO\n" + rows)
    day = ship.day("2024-03-14")
    assert (day.fuel_t, day.means.get("fuel_kg_h")) == (5, None)
    assert not any("Fuel was not measured" in note for note in day.notes)


def test_each_engine_of_two_has_its_own_fuel(tmp_path):
    ship = ImportingShip(tmp_path, TWO_SHAFTS)
    ship.add("Date,Steam,Dist,ME1 MGO,ME2 MGO,ME1 RPM,ME2 RPM\n2024-03-14,24,288,24,0,110,0\n")
    assert [shaft.values["fuel_kg_h"] for shaft in ship.frames()[0].shafts.values()] == [1000, 0]
    assert ship.day("2024-03-14").fuel_t == 24


def test_exported_reports_import_again(ship, tmp_path):
    ship.add("Date,Steam,Dist,ME HFO,ME MGO,DG MGO\n2024-03-13,24,288,30,6,2\n2024-03-14,12,150,18,0,1\n")
    copy = ImportingShip(tmp_path / "copy")
    copy.add(shaftline("export", "--config", ship.config).stdout)
    assert copy.frames() == ship.frames()
