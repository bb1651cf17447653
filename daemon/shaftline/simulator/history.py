"""Puts a simulated past in the journal: its logbook, its alarms, and blocks whose frames have expired."""

import math

import numpy as np

from shaftline.acquisition.reduction import REDUCED, reduction_factors
from shaftline.history.alarm_log import Alarm
from shaftline.history.averaging import BLOCK_S, Mask, average_frames, block_start
from shaftline.history.blocks import judged_rows
from shaftline.history.logbook import Logbook, add_entry, make_entry
from shaftline.settings.root import Settings
from shaftline.simulator.ships import Design
from shaftline.simulator.vessel import Weather
from shaftline.simulator.voyages import Hour, Story, Voyages
from shaftline.stats.arrays import Floats, floats
from shaftline.storage.columns import Columns, SectionColumns
from shaftline.storage.journal import Journal

PER_HOUR = 3600 // BLOCK_S
HOME = 50.0, -8.0
OUTAGE_EVERY_DAYS = 25


def demo_story(days: int) -> Story:
    """The hull was last cleaned some weeks ago. The record joins on to the ship that sails on from here."""
    return Story(
        days, cleaned_on_days=tuple(range(days - min(days // 4, 80), 0, -290)), ends_as_designed=True
    )


def seed_history(journal: Journal, settings: Settings, design: Design, story: Story, end: float) -> None:
    draught_m, dice = settings.ship.draught_m or 5, np.random.default_rng(story.seed)
    voyages = Voyages(design, story, settings.ship.beam_m or 12, draught_m)
    truth = dict(zip(Hour._fields, np.repeat(voyages.hours, PER_HOUR, axis=0).T, strict=True))
    times = floats(block_start(end) - BLOCK_S * np.arange(len(truth["rpm"]), 0, -1))

    pc_off, meter_lost = _outages(dice, len(times), 40), _outages(dice, len(times), 4) & (truth["rpm"] > 0)
    ship = _navigation(truth, dice)
    others = _other_consumers(truth["rpm"] > 0, design, dice) if settings.carbon else {}
    frames = Columns(times, SectionColumns(ship | others))
    for shaft in settings.shafts:
        frames.shafts[shaft.name] = _plant(truth, meter_lost, design, settings, dice)
        frames.fitted[shaft.name] = np.ones(len(times), bool)
    blocks = average_frames(frames, np.full(len(times), float(BLOCK_S)), settings)

    entries = [{"time": times[hour * PER_HOUR], **entry} for hour, entry in voyages.entries]
    with journal.transaction():
        for entry in (*entries, {"time": block_start(end), "kind": "draught", "draught_m": draught_m}):
            add_entry(journal, make_entry(entry))
        journal.put_blocks(judged_rows(blocks, ~pc_off, Logbook(journal), settings))
        _raise_alarms(journal, times, meter_lost & ~pc_off, ship)


def _outages(dice: np.random.Generator, blocks: int, longest_h: int) -> Mask:
    out = np.zeros(blocks, bool)
    for first in dice.integers(blocks, size=blocks // (OUTAGE_EVERY_DAYS * 24 * PER_HOUR)):
        out[first : first + dice.integers(PER_HOUR, longest_h * PER_HOUR)] = True
    out[-24 * PER_HOUR :] = False
    return out


def _navigation(truth: dict[str, Floats], dice: np.random.Generator) -> dict[str, Floats]:
    count, air, sailing = len(truth["rpm"]), Weather(), truth["rpm"] > 0
    sog = truth["knots"] + truth["current_knots"]
    # Each outward voyage starts from the home port.
    home = np.searchsorted(truth["voyage"], (truth["voyage"] - 1) // 2 * 2 + 1)
    north, east = (
        np.cumsum(sog * part(np.radians(truth["heading_deg"]))) / PER_HOUR / 60 for part in (np.cos, np.sin)
    )
    return {
        "stw_knots": truth["knots"] * (1 + truth["log_error"]) + dice.normal(0, 0.04, count) * sailing,
        "sog_knots": sog + dice.normal(0, 0.03, count) * sailing,
        "heading_deg": truth["heading_deg"],
        "rudder_deg": dice.normal(0, 0.3, count) * sailing,
        "depth_m": np.where(truth["hours_to_go"] < 4, 16.0, 400.0),
        "latitude_deg": HOME[0] + north - north[home],
        "longitude_deg": HOME[1] + (east - east[home]) / math.cos(math.radians(HOME[0])),
        "wind_speed_m_s": truth["wind_m_s"] * dice.normal(1, 0.03, count),
        "wind_angle_deg": (truth["wind_deg"] + dice.normal(0, 3, count)) % 360,
        "true_wind_m_s": truth["true_wind_m_s"] * dice.normal(1, 0.03, count),
        "water_temperature_c": np.full(count, air.sea_c),
    } | {name: np.full(count, value) for name, value in _air().items()}


def _other_consumers(sailing: Mask, design: Design, dice: np.random.Generator) -> dict[str, Floats]:
    """The generators make about 5 % of the main engine's rating. At sea the exhaust gas raises the steam."""
    hotel_kg_h = 0.05 * design.rated_kw * 0.22
    return {
        "auxiliary_fuel_kg_h": hotel_kg_h * np.where(sailing, 1, 1.3) * dice.normal(1, 0.05, len(sailing)),
        "boiler_fuel_kg_h": hotel_kg_h * np.where(sailing, 0, 0.5) * dice.normal(1, 0.1, len(sailing)),
    }


def _air() -> dict[str, float]:
    air = Weather()
    return {
        "air_temperature_c": air.air_c,
        "air_pressure_kpa": air.pressure_kpa,
        "air_humidity_pct": air.humidity_pct,
        "coolant_temperature_c": air.coolant_c,
    }


def _plant(
    truth: dict[str, Floats], meter_lost: Mask, design: Design, settings: Settings, dice: np.random.Generator
) -> SectionColumns:
    def measured(name: str, deviation: float) -> Floats:
        return truth[name] * dice.normal(1, deviation, len(meter_lost))

    # The last hours of a voyage are sailed on the second grade, where the ship carries one.
    usual, *others = settings.fuel.all_grades
    grades = np.where(truth["hours_to_go"] < 10, (others or [usual])[0], usual).astype(object)
    lcv = {name: grade.lcv_kj_kg or 42_700 for name, grade in settings.fuel.all_grades.items()}
    richer = np.array([lcv[grade] for grade in grades]) / lcv[usual]

    rpm, power_kw = measured("rpm", 0.001), measured("power_kw", 0.005)
    fuel_kg_h = np.where(meter_lost, np.nan, measured("fuel_kg_h", 0.005) / richer)
    turning = np.where(rpm > 0, 1, np.nan)
    values = {
        "engine_rpm": rpm,
        "shaft_rpm": rpm / design.gear_ratio,
        "torque_knm": np.nan_to_num(
            power_kw * design.efficiency * design.gear_ratio / (rpm * turning * math.pi / 30)
        ),
        "shaft_power_kw": power_kw * design.efficiency,
        "engine_power_kw": power_kw,
        "fuel_kg_h": fuel_kg_h,
        "sfoc_g_kwh": 1000 * fuel_kg_h / (power_kw * turning),
    }
    if design.pitch_range:
        values["pitch_pct"] = measured("pitch", 0.0005)
    if factors := reduction_factors(settings.shaft().engine, _air(), lcv[usual]):
        for name, factor in factors.apply(dict.fromkeys(values, 1.0)).items():
            values[name] = (
                factor * values[REDUCED[name]] * (richer if name.startswith(("fuel", "sfoc")) else 1)
            )
    return SectionColumns(values, {"fuel_grade": grades})


def _raise_alarms(journal: Journal, times: Floats, meter_lost: Mask, ship: dict[str, Floats]) -> None:
    spells = np.flatnonzero(np.diff(meter_lost, prepend=False, append=False)).reshape(-1, 2)
    for number, (first, after) in enumerate(spells.tolist(), 1):
        alarm = Alarm(
            number=number,
            key="instrument:fuel meter",
            severity="warning",
            text='Instrument "fuel meter" is lost: no answer.',
            began_at=times[first],
            latitude_deg=ship["latitude_deg"][first],
            longitude_deg=ship["longitude_deg"][first],
        )
        alarm.announce(journal, "raised", alarm.began_at + 30)
        alarm.acknowledge(journal, "A loose plug at the meter.", alarm.began_at + 300)
        alarm.duration_s, alarm.cleared_at = (after - first) * BLOCK_S, times[after] + 60
        alarm.announce(journal, "cleared", alarm.cleared_at)
