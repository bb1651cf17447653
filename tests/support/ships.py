"""A small, complete configuration to vary, and the frames that it gives."""

from shaftline.acquisition.assembler import Assembler
from shaftline.acquisition.setup import Setup
from shaftline.settings.load import load_settings
from shaftline_drivers.reading import Reading

SHIP = """\
[ship]
name = "Example"

[[device]]
name = "plc"
link = "tcp://127.0.0.1:5020"
protocol = "modbus"
poll_hz = 2
[device.fields]
bridge = { table = "input", address = 0, type = "float32", order = "CDAB", unit = "mV/V" }
rpm = { table = "holding", address = 10, type = "int16", scale = 0.1, unit = "rpm" }
pitch = { table = "holding", address = 11, type = "int16", scale = 0.01, unit = "%" }
fuel = { table = "holding", address = 20, type = "float32", order = "ABCD", unit = "kg/s" }
spare = { table = "holding", address = 22, type = "float32", order = "ABCD", unit = "kg/s" }
warmth = { table = "holding", address = 24, type = "float32", order = "ABCD", unit = "K" }

[[device]]
name = "nav"
link = "tcp://127.0.0.1:10110"
protocol = "nmea"

[channels]
stw = "nav.VBW.stw"
air_temperature = "nav.MDA.air_temperature"
air_pressure = "nav.MDA.air_pressure"

[[shaft]]
name = "main"
gear_ratio = 4
transmission_efficiency = 0.97
outer_diameter_mm = { value = 200, limit = 0.1 }
shear_modulus_gpa = { value = 82.4, limit_pct = 3.45, distribution = "normal" }
[shaft.gauge]
factor = { value = 2.0, limit_pct = 0.5 }
resistance_ohm = { value = 350, limit_pct = 0.2 }
shunt_ohm = { value = 174650, limit_pct = 0.01 }
zero_mv_v = 0
[shaft.engine]
type = "gas-turbine"
rated_power_kw = 1300
rated_rpm = 1000
[shaft.channels]
torque_bridge = "plc.bridge"
engine_speed = "plc.rpm"
pitch = "plc.pitch"
fuel_supply = "plc.fuel"

[fuel]
lcv_kj_kg = 42700

[trial]
rpm = [660, 1000]
pitch_pct = [60, 100]
"""


def write_ship(folder, changes=None, text=SHIP):
    """`changes` maps a piece of the text to its replacement."""
    for old, new in (changes or {}).items():
        assert old in text, old
        text = text.replace(old, new, 1)
    path = folder / "ship.toml"
    path.write_text(text, encoding="utf-8")
    return path


class Plant:
    """Feeds readings by hand. Each `frame` is one second on."""

    STEADY = {"bridge": 0.2, "rpm": 800, "pitch": 80, "fuel": 0.03, "stw": 9, "air_c": 35, "air_kpa": 100}  # noqa: RUF012
    NMEA = {  # noqa: RUF012
        "stw": "VBW.stw",
        "log2": "VHW.stw",
        "heading": "HDT.heading",
        "depth": "DPT.depth",
        "depth_offset": "DPT.offset",
        "depth2": "DBT.depth",
        "air_c": "MDA.air_temperature",
        "air_kpa": "MDA.air_pressure",
        "humidity": "MDA.air_humidity",
    }

    def __init__(self, folder, changes=None):
        self.settings = load_settings(write_ship(folder, changes))
        self.assembler = Assembler(self.settings, Setup.of(self.settings))
        self.now = 0

    def feed(self, name, value, at=0.5):
        """A text is a fault's reason."""
        device, field = self.settings.locate(f"nav.{self.NMEA[name]}" if name in self.NMEA else f"plc.{name}")
        unit = device.describe(field).unit
        reading = Reading(field, None, unit, value) if isinstance(value, str) else Reading(field, value, unit)
        self.assembler.feed(device.name, self.now + at, [reading])

    def frame(self, **changes):
        """With steady readings, but for the changes. None is silence."""
        for name, value in (self.STEADY | changes).items():
            if value is not None:
                self.feed(name, value)
        self.now += 1
        return self.assembler.frame(self.now, 1_780_000_000 + self.now)

    def shaft(self, **changes):
        return self.frame(**changes).shafts["main"]
