"""What befell the clock in each journal of `spoilt/`: boots as (true start, parts, how it ends)."""

import math

from tests.support.clocks import DAY, FUEL_KG_H, HOUR, MORNING, YEAR, write_config

FLAT = -240 * DAY

HISTORIES = {
    "excursions": [(MORNING, [(300, 0), (5, 5 * YEAR), (300, 0), (5, -MORNING), (300, 0)], "stop")],
    "step-back": [
        (MORNING, [(200, 0)], "cut"),
        (MORNING + 260, [(900, 0), (900, -600)], "cut"),
    ],
    "flat-battery": [
        (MORNING, [(400, 0)], "trial"),
        (MORNING + HOUR, [(700, FLAT - HOUR)], "cut"),
        (MORNING + 2 * HOUR, [(400, FLAT - 2 * HOUR + 7)], "abort"),
        (MORNING + 3 * HOUR, [(500, FLAT - 3 * HOUR - 4), (200, 0)], "stop"),
    ],
    "days-ahead": [
        (MORNING, [(400, 0)], "stop"),
        (MORNING + HOUR, [(700, 3 * DAY)], "cut"),
        (MORNING + 2 * HOUR, [(900, 0)], "stop"),
    ],
}


def configure(folder):
    path = write_config(folder)
    path.write_text(path.read_text().replace("[channels]", '[channels]\nlatitude = "nav.RMC.latitude"'))
    return path


def sent_at(true):
    wobble = math.sin(true)
    return {
        "nav.RMC.latitude": ((true - MORNING) / 10_000, "deg"),
        "nav.RMC.sog": (12 + wobble / 10, "kn"),
        "nav.RPM.engine_speed_1": (800 + wobble, "rpm"),
        "nav.fuel": (FUEL_KG_H + wobble, "kg/h"),
    }


def true_time(frame):
    return MORNING + 10_000 * frame.ship.values["latitude_deg"]
