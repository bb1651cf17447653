"""The public records, read into rows under Shaftline's own names. Only measured columns are taken."""

import csv
import json
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

DAY_ZERO = datetime(2021, 7, 1, tzinfo=UTC)
KNOT_M_S = 1852 / 3600
WORKS = {"DD": "docking", "UWC": "cleaning", "PP": "propeller-polish"}
CONFIGURATION = """\
[ship]
name = "{name}"
[storage]
directory = "data"
[[shaft]]
name = "main"
[shaft.engine]
type = "diesel-two-stroke"
rated_power_kw = {rated_power_kw}
rated_rpm = {rated_rpm}
"""
"""Neither source names its ships, so the ratings are round figures a little over the highest readings."""


class RealShip(NamedTuple):
    name: str
    configuration: str
    rows: list[dict]
    """In order of time."""
    works: list[tuple[datetime, str]]
    target: str
    """The quantity to predict."""


def find_ships(folder):
    for path in sorted(folder.glob("fact_performance_daily__*.json")):
        yield container_ship(path, folder / "maintenance.csv")
    if (path := folder / "final_features.csv").exists():
        yield lpg_carrier(path)


def container_ship(path, maintenance):
    name = path.stem.rpartition("_")[2]
    rows = [
        {
            "time": DAY_ZERO + timedelta(days=day["noon_utc"], hours=12),
            "period_h": day["hours_full_speed"],
            "stw_knots": day["speed_through_water"],
            "sog_knots": day["avg_speed"],
            "engine_rpm": day["me_avg_rpm"],
            "shaft_power_kw": day["horse_power"],
            "draught_m": day["mean_draft_m"],
            "true_wind_m_s": day["wind_scale"] and round(0.836 * day["wind_scale"] ** 1.5, 2),
            "wave_height_m": day["sea_height"],
        }
        for day in json.loads(path.read_text(encoding="utf-8"))
    ]
    with maintenance.open(encoding="utf-8") as file:
        works = [
            (DAY_ZERO + timedelta(days=int(event["event_day"])), WORKS[code])
            for event in csv.DictReader(file)
            for code in event["event_type"].split("+")
            if event["ship_id"] == name and code in WORKS
        ]
    configuration = CONFIGURATION.format(name=name, rated_power_kw=48_000, rated_rpm=80)
    return RealShip(name, configuration, rows, works, "shaft_power_kw")


def lpg_carrier(path):
    """Its wind is taken to be in knots, and its direction to be from north."""
    with path.open(encoding="utf-8") as file:
        rows = [
            {
                "time": datetime.fromisoformat(hour["Time"]).replace(tzinfo=UTC),
                "stw_knots": float(hour["speedWater"]),
                "engine_rpm": float(hour["shaftSpeed"]),
                "fuel_kg_h": float(hour["fuelConsumption"]) * 1000 / 24,
                "draught_m": float(hour["meanDraft"]),
                "heading_deg": float(hour["heading"]),
                "true_wind_m_s": float(hour["TWS"]) * KNOT_M_S,
                "true_wind_direction_deg": float(hour["TWD"]),
            }
            for hour in csv.DictReader(file)
        ]
    configuration = CONFIGURATION.format(name="LPG carrier", rated_power_kw=13_000, rated_rpm=95)
    return RealShip("LPG carrier", configuration, rows, [], "fuel_kg_h")
