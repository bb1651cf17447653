"""A ship at a steady load, rehearsed across boots of a PC whose clock can be set."""

from contextlib import contextmanager

import shaftline
from tests.support import free_port

MINUTE, HOUR, DAY = 60, 3600, 86_400
YEAR = 365 * DAY
MORNING = 1_780_020_000
"""2026-05-29T02:00Z. Ship's noon is ten hours away."""
FUEL_KG_H = 360

CONFIG = """
[ship]
name = "Clockwork"
simulated = true

[storage]
directory = "data"

[acquisition]
frame_hz = {frame_hz}

[web]
listen = "127.0.0.1:{web_port}"

[trial]
rpm = [700, 900]

[[device]]
name = "nav"
link = "udp://127.0.0.1:{port}"
protocol = "nmea"

[device.fields.fuel]
sentence = "PFUEL"
column = 1
unit = "kg/h"

[channels]
sog = "nav.RMC.sog"

[[shaft]]
name = "main"

[shaft.engine]
type = "diesel"
rated_power_kw = 2000
rated_rpm = 1000

[shaft.channels]
engine_speed = "nav.RPM.engine_speed_1"
fuel_supply = "nav.fuel"
"""


class Bridge:
    """`true` is the real time, and `error_s` how far the PC's clock is from it.

    The ship sails only while the PC is on. `sailed` has the true time of each frame.
    """

    def __init__(self, config, frame_hz=1, gnss_error_s=None):
        self.config, self.gnss_error_s, self._frame_hz = config, gnss_error_s, frame_hz
        self.true, self.error_s, self.sailed = MORNING, 0, []

    @contextmanager
    def boot(self, off_s=120, error_s=None):
        self.true += off_s if self.sailed else 0
        self.error_s = self.error_s if error_s is None else error_s
        with shaftline.Rehearsal(self.config) as self.ship:
            yield self.ship

    def sail(self, seconds, error_s=None):
        self.error_s = self.error_s if error_s is None else error_s
        for _ in range(round(seconds * self._frame_hz)):
            wobble = (-1) ** len(self.sailed)
            values = {
                "nav.RMC.sog": (12 + wobble / 10, "kn"),
                "nav.RPM.engine_speed_1": (800 + wobble, "rpm"),
                "nav.fuel": (FUEL_KG_H + wobble, "kg/h"),
            }
            if self.gnss_error_s is not None:
                values["nav.ZDA.time"] = (self.true + self.gnss_error_s, "s")
            self.ship.feed(self.true + self.error_s, values)
            self.sailed.append(self.true)
            self.true = round(self.true + 1 / self._frame_hz, 3)

    def clock_alarms(self):
        standing = self.ship.get("/api/alarms")["standing"]
        return [each["text"] for each in standing if each["key"] == "clock:clock" and each["active"]]


def write_config(folder, frame_hz=1):
    (path := folder / "ship.toml").write_text(
        CONFIG.format(frame_hz=frame_hz, port=free_port(), web_port=free_port())
    )
    return path
