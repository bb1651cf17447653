"""What a ship's instruments and officers record of her years, with the noise that real ones show."""

import csv
import math
import random
import re
from datetime import UTC, datetime

import numpy as np
from typer.testing import CliRunner

from shaftline.cli.main import build_app
from shaftline.history.averaging import BLOCK_S, average_frames
from shaftline.history.blocks import judged_rows
from shaftline.history.logbook import Logbook, add_entry, make_entry
from shaftline.settings.load import load_settings
from shaftline.storage.columns import Columns, SectionColumns
from shaftline.storage.ship_journal import open_journal
from tests.support import ROOT
from tests.support.service import NEW_YEAR
from tests.years.truth import BALLAST, Hour, Wandering

PER_HOUR = 3600 // BLOCK_S
BAD_DAYS = 0.02
"""The share of noon reports with a slip of the pen in their speed or power."""


def ten_minute_noise(deviation, memory_s):
    """What is left in a block's mean of a signal's noise at 1 Hz."""
    return deviation * math.sqrt(2 * memory_s / BLOCK_S)


def start_of(years):
    return NEW_YEAR - 3600 * len(years.hours)


def write_ship(folder, years):
    """Her configuration and logbook. It is only for commands that open no link."""
    text = (ROOT / "config" / f"{years.design.example}.toml").read_text(encoding="utf-8")
    text = text.replace("[ship]\n", "[ship]\nsimulated = true\n")
    if years.fate.levers == "fixed pitch":
        text = re.sub(r'(?m)^(pitch = "|pitch_pct = ).*\n', "", text)
        ratio = years.design.propeller.full_pitch_ratio * years.design.cruise[1] / 100
        text = re.sub(r"(?m)^pitch_ratio = .*", f"pitch_ratio = {ratio:.3f}", text)
    (config := folder / "ship.toml").write_text(text, encoding="utf-8")
    with open_journal(load_settings(config), create=True) as journal:
        for hour, kind in [(0, "docking"), *((hour, "cleaning") for hour in years.cleaned_h)]:
            if hour < len(years.hours):
                add_entry(journal, make_entry({"time": start_of(years) + 3600 * hour, "kind": kind}))
    return config


def hourly_readings(years):
    """The truth through instruments that are a little out, and wander. Nothing measures the waves."""
    truth, dice = {name: years.column(name) for name in Hour._fields}, random.Random(-years.fate.seed)

    def scale(limit, wander, memory_h):
        drift = Wandering(dice, memory_h)
        return 1 + dice.uniform(-limit, limit) + wander * np.array([drift() for _ in years.hours])

    # A log reads within the hull's boundary layer, so its error changes with the draught.
    lightness = (1 - truth["draught_m"] / years.laden_draught_m) / (1 - BALLAST)
    log = scale(0.01, 0.003, 240) + dice.uniform(-0.01, 0.01) * lightness
    design, power_kw = years.design, truth["power_kw"] * scale(0.01, 0.003, 500)
    readings = {
        "stw_knots": truth["knots"] * log,
        "sog_knots": np.abs(truth["knots"] + truth["current_knots"]),
        "heading_deg": truth["heading_deg"],
        "draught_m": truth["draught_m"],
        "water_temperature_c": truth["water_c"] + dice.uniform(-1, 1),
        "wind_speed_m_s": truth["wind_m_s"] * (anemometer := scale(0.1, 0.03, 6)),
        "wind_angle_deg": truth["wind_deg"],
        "true_wind_m_s": truth["true_wind_m_s"] * anemometer,
        "true_wind_direction_deg": truth["true_wind_deg"],
        "engine_rpm": truth["rpm"],
        "pitch_pct": truth["pitch"],
        "engine_power_kw": power_kw,
        "shaft_power_kw": power_kw * design.efficiency,
        "fuel_kg_h": truth["fuel_kg_h"] * scale(0.01, 0.005, 300),
    }
    if years.fate.levers == "fixed pitch":
        del readings["pitch_pct"]
    return readings


def record_blocks(config, years):
    """The blocks that a daemon would make of frames at 1 Hz, with the PC off for a day or two each month."""
    settings, dice = load_settings(config), np.random.default_rng(years.fate.seed)
    values = {name: np.repeat(own, PER_HOUR) for name, own in hourly_readings(years).items()}
    count, sailing = len(values["engine_rpm"]), values["engine_rpm"] > 0

    def noise(deviation, memory_s):
        return dice.normal(0, ten_minute_noise(deviation, memory_s), count)

    values["stw_knots"] += noise(0.2, 22) * sailing
    values["sog_knots"] = np.abs(values["sog_knots"] + noise(0.09, 37) * sailing)
    values["rudder_deg"] = (1.2 + noise(2, 14)) * sailing
    values["wind_angle_deg"] = (values["wind_angle_deg"] + noise(4, 25)) % 360
    values["engine_rpm"] *= 1 + noise(0.003, 10)
    values["fuel_kg_h"] *= 1 + noise(0.037, 8) + noise(0.02, 60)
    for names, factor in (
        (("wind_speed_m_s", "true_wind_m_s"), 1 + noise(0.08, 25)),
        (("engine_power_kw", "shaft_power_kw"), 1 + noise(0.0086, 22)),
    ):
        values |= {name: values[name] * factor for name in names}
    if "pitch_pct" in values:
        values["pitch_pct"] += np.repeat(dice.uniform(-0.3, 0.3, count // 72), 72) * sailing
    values["shaft_rpm"] = values["engine_rpm"] / years.design.gear_ratio
    of_shaft = ("engine_rpm", "shaft_rpm", "pitch_pct", "engine_power_kw", "shaft_power_kw", "fuel_kg_h")
    shaft = SectionColumns({name: values.pop(name) for name in of_shaft if name in values})

    times = start_of(years) + BLOCK_S * np.arange(count, dtype=float)
    frames = Columns(times, SectionColumns(values), {"main": shaft}, {"main": np.ones(count, bool)})
    recording = np.ones(count, bool)
    for first in dice.integers(count, size=years.fate.days // 30):
        recording[first : first + dice.integers(PER_HOUR, 48 * PER_HOUR)] = False
    with open_journal(settings) as journal:
        blocks = average_frames(frames, np.full(count, float(BLOCK_S)), settings)
        journal.put_blocks(judged_rows(blocks, recording, Logbook(journal), settings))


def record_reports(config, years):
    """A report for each whole day at sea, imported as a user would. Wind is judged by eye, once a day."""
    dice, readings = random.Random(years.fate.seed), hourly_readings(years)
    days = {name: own.reshape(-1, 24) for name, own in readings.items()}
    spread = {"stw_knots": 0.02, "sog_knots": 0.002, "shaft_power_kw": 0.02, "fuel_kg_h": 0.03}
    spread |= {"engine_rpm": 0.003, "pitch_pct": 0.005, "draught_m": 0.01, "water_temperature_c": 0.03}
    rows = []
    for day in np.flatnonzero((days["engine_rpm"] > 0).all(axis=1)):
        row = {name: days[name][day].mean() * dice.gauss(1, spread[name]) for name in spread if name in days}
        if dice.random() < BAD_DAYS:
            row[dice.choice(["stw_knots", "shaft_power_kw"])] *= dice.choice([0.7, 1.3])
        force = round((days["true_wind_m_s"][day, -1] / 0.836) ** (2 / 3) + dice.gauss(0, 0.5))
        rows.append(
            {
                "time": datetime.fromtimestamp(start_of(years) + 86_400 * (day + 1), UTC).isoformat(),
                "period_h": 24,
                **{name: round(value, 2) for name, value in row.items()},
                "heading_deg": round(days["heading_deg"][day, -1]) % 360,
                "true_wind_m_s": round(0.836 * max(force, 0) ** 1.5, 1),
                "true_wind_direction_deg": 45 * round(days["true_wind_direction_deg"][day, -1] / 45) % 360,
            }
        )
    with (table := config.with_name("reports.csv")).open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    done = CliRunner().invoke(
        build_app("import"), ["import", str(table), "--config", str(config)], catch_exceptions=False
    )
    assert done.exit_code == 0, done.output


RECORDERS = {"1 Hz": record_blocks, "noon reports": record_reports}
