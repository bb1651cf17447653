"""Fuel by consumer and the carbon rating, from reports, typed figures and meters."""

import json
from datetime import UTC, datetime

import numpy as np
import pytest
from typer.testing import CliRunner

from shaftline import Rehearsal
from shaftline.cli.main import build_app
from shaftline.errors import InputError, ShaftlineError
from shaftline.history.carbon.forecast import Outlook
from shaftline.history.carbon.rating import carbon_rating
from shaftline.history.logbook import add_entry, make_entry
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from tests.support.sailing import write_example
from tests.years.records import record_blocks, start_of, write_ship
from tests.years.truth import Fate, Years

DAY = 86_400
JANUARY = datetime(2025, 1, 1, tzinfo=UTC).timestamp()


def run(*arguments):
    done = CliRunner().invoke(build_app(arguments[0]), [*map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def edit(config, old, new):
    text = config.read_text(encoding="utf-8")
    assert old in text
    config.write_text(text.replace(old, new, 1), encoding="utf-8")


def type_fuel(config, days, consumer, fuel_t, grade="MGO", **more):
    with open_journal(load_settings(config), create=True) as journal, journal.transaction():
        for day in days:
            entry = {"consumer": consumer, "fuel_t": fuel_t, "grade": grade, "time": JANUARY + day * DAY}
            add_entry(journal, make_entry({"kind": "fuel"} | entry | more))


def rating_of(config, day, **asked):
    with open_journal(settings := load_settings(config)) as journal:
        return carbon_rating(journal, settings, now=JANUARY + day * DAY, **asked)


@pytest.fixture
def reported(tmp_path):
    """Twenty days' reports of the bulk carrier: fifteen at sea, then five in port."""
    config, rows = write_example(tmp_path, "bulk-34000"), []
    for day in range(1, 21):
        time = datetime.fromtimestamp(JANUARY + day * DAY, UTC).isoformat()
        rows.append(f"{time},24,{'288,100,20' if day <= 15 else '0,0,0'},2")
    header = "time,period_h,distance_nm,engine_rpm,fuel_t.HFO,auxiliary_fuel_t.MGO"
    (table := tmp_path / "noon.csv").write_text("\n".join([header, *rows]))
    run("import", table, "-c", config)
    return config


def test_with_a_consumer_missing_it_is_a_lower_bound(reported):
    found = rating_of(reported, 20)
    assert found.attained == pytest.approx((300 * 3.114 + 40 * 3.206) * 1e6 / (34_000 * 15 * 288))
    assert found.required == pytest.approx(0.91 * 4745 * 34_000**-0.622)
    assert (found.is_lower_bound, found.missing) == (True, ["Boilers: no figures."])
    assert "at least 7.23, rated D at best" in found.verdict
    assert [(own.consumer, own.fuel_t, own.not_under_way_t) for own in found.fuel] == [
        ("main", pytest.approx(300), 0),
        ("auxiliary", pytest.approx(40), pytest.approx(10)),
    ]


def test_typed_figures_complete_it_and_stand_in_for_reports(reported):
    type_fuel(reported, range(1, 21), "boiler", 0.5)
    type_fuel(reported, [3], "auxiliary", 1.5)
    type_fuel(reported, [3], "auxiliary", 1, grade="hfo")
    found = rating_of(reported, 20)
    assert not found.is_lower_bound
    assert found.co2_t == pytest.approx(301 * 3.114 + (38 + 1.5 + 10) * 3.206)
    with pytest.raises(ShaftlineError, match="entry 21 has this fuel for that time already"):
        type_fuel(reported, [3.2], "auxiliary", 1.5)

    day = json.loads(run("daily", "2025-01-10", "-c", reported, "--json"))
    assert (day["fuel_t"], day["auxiliary_fuel_t"], day["boiler_fuel_t"]) == pytest.approx((20, 2, 0.5))


def test_days_after_the_record_are_missing_from_a_year_that_is_over(reported):
    found = json.loads(run("carbon", "-c", reported, "--json"))
    assert (found["year"], found["forecast"]) == (2025, None)
    assert "Main engines: no figures for 345.0 days." in found["missing"]
    assert "at least" in run("carbon", "-c", reported)


def test_fuel_without_its_miles_is_said_to_overstate(reported):
    type_fuel(reported, [21, 22, 23], "main", 20, "HFO")
    assert "3.0 days have fuel but no distance" in rating_of(reported, 23).notes[0]
    type_fuel(reported, [24], "main", 20, "HFO", distance_nm=300)
    assert rating_of(reported, 24).distance_nm == pytest.approx(15 * 288 + 300)


def test_typed_corrections_and_a_grade_with_no_factor(reported):
    year = "[[carbon.year]]\nyear = 2025\nco2_deduction_t = 62.44\ndistance_deduction_nm = 320\n"
    edit(reported, "[trial]", f"{year}capacity_factor = 1.25\nreduction_pct = 50\n[trial]")
    type_fuel(reported, range(1, 21), "boiler", 0.5, "B30")
    found = rating_of(reported, 20)
    assert found.attained == pytest.approx(1000 * 1e6 / (1.25 * 34_000 * 4000))
    assert found.required == pytest.approx(0.5 * 4745 * 34_000**-0.622)
    assert found.missing == ['The CO₂ of grade "B30" is unknown: give its co2_t_per_t under [fuel].']


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"fuel_t": 2000}, "is it in kg"),
        ({"grade": None}, "needs consumer and grade"),
        ({"distance_nm": 200}, "goes with the main engines"),
    ],
)
def test_a_mistyped_figure_is_refused(entry, words):
    with pytest.raises(InputError, match=words):
        make_entry(
            {"kind": "fuel", "time": JANUARY, "consumer": "boiler", "grade": "MGO", "fuel_t": 2} | entry
        )


def test_it_needs_the_ships_particulars(tmp_path):
    edit(config := write_example(tmp_path, "bulk-34000"), '"bulk-carrier"', '"cruise-ship"')
    with pytest.raises(InputError, match="needs type and gross_tonnage under"):
        load_settings(config)


def test_meters_count_in_port_and_a_dead_one_is_missing(tmp_path):
    config = write_example(tmp_path, "bulk-34000")
    fields = [("to_sets", 20, "l/h"), ("from_sets", 21, "l/h"), ("to_boiler", 22, "kg/h")]
    registers = "".join(
        f'{name} = {{ table = "holding", address = {address}, type = "uint16", unit = "{unit}" }}\n'
        for name, address, unit in fields
    )
    edit(config, "coolant = {", f"{registers}coolant = {{")
    channels = 'auxiliary_fuel = "automation.to_sets"\nauxiliary_fuel_return = "automation.from_sets"\n'
    edit(config, "\nstw = ", f'\n{channels}boiler_fuel = "automation.to_boiler"\nstw = ')
    edit(config, "[fuel]\n", '[fuel]\nconsumer_grades = { auxiliary = "MGO" }\n')
    edit(config, "lcv_kj_kg = 42700", "density_15c_kg_m3 = 850\nmetered_at_c = 15")
    with Rehearsal(config) as ship:
        for second in range(1201):
            values = {"rpm": (0, "rpm"), "to_sets": (500, "l/h"), "from_sets": (380, "l/h")}
            values |= {"to_boiler": (60, "kg/h")} if second < 600 else {}
            ship.feed(JANUARY + second, {f"automation.{name}": value for name, value in values.items()})
        live, fuel = ship.get("/api/live")["navigation"], ship.get("/api/carbon")["fuel"]
    assert live["auxiliary_fuel_kg_h"] == pytest.approx(102)
    assert "boiler_fuel_kg_h" in live["missing"]
    assert [(own["consumer"], own["grade"], own["fuel_t"], own["not_under_way_t"]) for own in fuel] == [
        ("auxiliary", "MGO", *[pytest.approx(0.034, rel=0.01)] * 2),
        ("boiler", "HFO", *[pytest.approx(0.01, rel=0.01)] * 2),
    ]


def trading_days(seed):
    """Two years of voyages at their own speeds and draughts, with seasons, fouling and port stays."""
    dice, days = np.random.default_rng(seed), []
    winter, fouling = dice.uniform(0, 2 * np.pi), dice.uniform(0, 0.12)
    while len(days) < 730:
        knots, laden = dice.uniform(10.5, 13.5), dice.choice([0.8, 1])
        for _ in range(dice.integers(3, 25)):
            weather = np.exp(dice.normal(0.06 * np.cos(len(days) / 58.1 + winter), 0.1))
            days.append((laden * knots**3 / 25 * weather * (1 + fouling * len(days) / 365), 24 * knots))
        days += [(0, 0)] * dice.integers(1, 4 if dice.random() < 0.9 else 25)
    main_t, miles = np.array(days[:730]).T
    return main_t + np.where(miles > 0, 7, 11), main_t, miles


@pytest.mark.parametrize(("first", "today"), [(365, 410), (0, 410), (365, 550), (0, 640)])
def test_the_forecast_holds_the_years_intensity(first, today):
    held = []
    for seed in range(200):
        days = co2_t, _, miles = trading_days(seed)
        past = (own[max(first, today - 365) : today] for own in days)
        outlook = Outlook(34_000, [], co2_t[365:today].sum(), miles[365:today].sum(), 730 - today, *past)
        found = outlook.forecast()
        held.append(abs(found.cii - 1e6 * co2_t[365:].sum() / miles[365:].sum() / 34_000) <= found.u95)
    assert np.mean(held) >= 0.92


def test_the_speed_that_keeps_a_rating_truly_does(tmp_path):
    years = Years(Fate(days=300, hull_loss_pct=12, levers="fixed pitch", seed=4))
    record_blocks(config := write_ship(tmp_path, years), years)
    now = start_of(years) + 150 * DAY
    edit(config, "[ship]\n", '[ship]\ntype = "tanker"\ndeadweight_t = 34000\n')
    edit(
        config,
        "[storage]",
        "[carbon]\nconsumers = []\nyear = [{ year = 2024, reduction_pct = 26 }]\n[storage]",
    )
    with open_journal(settings := load_settings(config)) as journal:
        found = carbon_rating(journal, settings, now=now, wanted="A")
    keeping, limit = found.keeping, found.boundaries[0]
    assert found.forecast.cii > limit, found
    assert keeping.sure_speed_knots < keeping.speed_knots < keeping.present_knots
    assert keeping.after_cleaning.cii < found.forecast.cii

    def true_intensity(share):
        """Her next 150 days as they came, with the same weather, each at this share of her speed."""
        co2_t, miles = found.co2_t, found.distance_nm
        for hour in years.hours[150 * 24 :: 24]:
            if hour.rpm:
                ship, levers = years.afloat(hour), (hour.rpm, hour.pitch)
                calm = ship.knots(*levers)
                slower = ship.fuel_kg_h(ship.rpm_for(share * calm, hour.pitch), hour.pitch, share * calm)
                co2_t += 3.206 * 0.024 * hour.fuel_kg_h * slower / ship.fuel_kg_h(*levers, calm)
                miles += 24 * share * hour.knots
        return 1e6 * co2_t / (34_000 * miles)

    assert true_intensity(1) > limit > true_intensity(keeping.sure_speed_knots / keeping.present_knots)
    assert true_intensity(keeping.speed_knots / keeping.present_knots) == pytest.approx(
        limit, abs=found.forecast.u95
    )
