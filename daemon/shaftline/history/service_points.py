"""Ordinary sailing as the points of a trial: one for each setting, with a repetition for each day on it."""

from collections.abc import Iterable

from shaftline.frame import Frame, combine_shafts
from shaftline.history.averaging import BLOCK_S, STEADY
from shaftline.history.ship_time import DAY_S
from shaftline.settings.root import Settings
from shaftline.trial.averages import average
from shaftline.trial.record import Order, Point, Repetition

RPM_CLASS, PITCH_CLASS_PCT = 0.02, 3
"""The size of one setting: a share of the rated speed, and per cent of pitch."""
FEWEST_BLOCKS = 3


def service_points(blocks: Iterable[Frame], with_pitch: bool, settings: Settings) -> list[Point]:
    """From `with_steady_means`. Each setting counts once, so that the usual one cannot outweigh the rest."""
    rpm_class = RPM_CLASS * settings.shaft().engine.rated_rpm
    classes: dict[tuple[int, int], dict[float, list[Frame]]] = {}
    for block in blocks:
        plant = block.plant()
        rpm, pitch = plant.get("engine_rpm", 0), plant.get("pitch_pct", 0) if with_pitch else 100
        if rpm > 0 and pitch > 0:
            days = classes.setdefault((round(rpm / rpm_class), round(pitch / PITCH_CLASS_PCT)), {})
            days.setdefault(block.time // DAY_S, []).append(block)

    points: list[Point] = []
    for _, days in sorted(classes.items()):
        if sum(map(len, days.values())) >= FEWEST_BLOCKS:
            repetitions = [_repetition(own) for own in days.values()]
            means = average([repetition.means for repetition in repetitions])
            order = Order(
                number=len(points) + 1,
                engine_rpm=means["engine_rpm"],
                pitch_pct=means["pitch_pct"] if with_pitch else None,
                role="corner",
            )
            points.append(Point(order=order, repetitions=repetitions))
    return points


def with_steady_means(block: Frame) -> Frame:
    """Leaves its steady means, with torque and SFOC, under the plain names."""
    for section in (block.ship, *block.shafts.values()):
        section.values = {
            name.removeprefix(STEADY): value
            for name, value in section.values.items()
            if name.startswith(STEADY) or name in ("torque_knm", "sfoc_g_kwh")
        }
    return block


def _repetition(blocks: list[Frame]) -> Repetition:
    names = dict.fromkeys(name for block in blocks for name in block.shafts)
    shafts = {
        name: average([block.shafts[name].values for block in blocks if name in block.shafts])
        for name in names
    }
    return Repetition(
        start=blocks[0].time,
        end=blocks[-1].time + BLOCK_S,
        frames=len(blocks),
        means=average([block.ship.values for block in blocks]) | combine_shafts([*shafts.values()]),
        errors={},
        shafts=shafts,
    )
