"""Ships with a model, for its tests."""

import math
import tomllib
from pathlib import Path

from shaftline.settings.root import Settings
from shaftline.ship_model.model import ShipModel
from tests.support import ROOT, free_port

BULK_CARRIER = ROOT / "config" / "bulk-34000.toml"

# The worked example of Holtrop and Mennen (1982). Its engine is invented.
HOLTROP_SHIP = {
    "ship": {"name": "Example", "beam_m": 32, "draught_m": 10},
    "shaft": [{"engine": {"type": "diesel-two-stroke", "rated_power_kw": 36_000, "rated_rpm": 105}}],
    "hull": {
        "length_m": 205,
        "block_coefficient": 37_500 / (205 * 32 * 10),
        "midship_coefficient": 0.98,
        "waterplane_coefficient": 0.75,
        "lcb_m": -0.0075 * 205,
        "bulb_area_m2": 20,
        "bulb_height_m": 4,
        "transom_area_m2": 16,
        "appendage_area_m2": 50,
        "stern_coefficient": 10,
        "windage_area_m2": 800,
    },
    "propeller": {"diameter_m": 8, "blades": 4, "area_ratio": 0.7393, "pitch_ratio": 1.0},
}

# An invented ferry: two geared shafts with controllable pitch.
FERRY_ENGINE = {
    "type": "diesel-turbo-cooled",
    "rated_power_kw": 4000,
    "rated_rpm": 750,
    "barred_rpm": [[480, 520]],
    "sfoc": {"points": [[25, 205], [50, 190], [75, 182], [100, 186]]},
}
FERRY = {
    "ship": {"name": "Ferry", "beam_m": 20, "draught_m": 5.2},
    "shaft": [{"name": name, "gear_ratio": 4.2, "engine": FERRY_ENGINE} for name in ("port", "starboard")],
    "trial": {"rpm": [450, 750], "pitch_pct": [55, 100]},
    "hull": {"length_m": 125, "block_coefficient": 0.6, "appendage_area_m2": 80, "windage_area_m2": 400},
    "propeller": {"diameter_m": 3.8, "blades": 4, "area_ratio": 0.6, "pitch_ratio": 1.1},
}


def settings_of(tables, folder=Path("absent"), engine=None, **changes):
    """With keys changed in the named tables; a table of None is left out."""
    merged = tables | {name: keys and tables.get(name, {}) | keys for name, keys in changes.items()}
    merged["shaft"] = [shaft | {"engine": shaft["engine"] | (engine or {})} for shaft in tables["shaft"]]
    given = {name: table for name, table in merged.items() if table is not None}
    return Settings.model_validate(given, context={"folder": folder})


def bulk_settings(folder=Path("absent"), **changes):
    return settings_of(tomllib.loads(BULK_CARRIER.read_text(encoding="utf-8")), folder, **changes)


def bulk_carrier(**changes):
    return ShipModel(bulk_settings(**changes))


def bulk_config(folder):
    """A copy of her file, with its journal in `folder` and no daemon on its port."""
    path = folder / "ship.toml"
    path.write_text(BULK_CARRIER.read_text(encoding="utf-8").replace(":8750", f":{free_port()}"), "utf-8")
    return path


def papers_torque_knm(rpm, knots):
    """Luu, Nho and Tu's equation 12."""
    omega = rpm * math.pi / 30
    return 6.1374 * omega**2 - 6.0041 * omega * knots * 1852 / 3600


SEA_TRIAL_RUNS = [(81, 9.4), (102, 11.6), (117, 13.0), (123, 13.5), (129, 14.0), (133, 14.3)]


def sea_trial_table(folder, runs=SEA_TRIAL_RUNS):
    """Invented speeds, with the torque of the paper's law."""
    lines = [f"{rpm},{knots},{papers_torque_knm(rpm, knots):.6f}" for rpm, knots in runs]
    path = folder / "yard.csv"
    path.write_text("\n".join(["shaft_rpm,stw_knots,torque_knm", *lines]))
    return path
