from itertools import pairwise

import pytest

from shaftline.advice.adviser import Adviser
from shaftline.errors import ConflictError
from shaftline.simulator.ships import CargoShip
from tests.support.advice import with_engine
from tests.support.sailing import Notebook, Voyage, example


class Heavy(CargoShip):
    """She takes more power than her laws say."""

    def __init__(self, factor):
        self.factor = factor

    def power_kw(self, rpm, pitch, knots):
        return self.factor * super().power_kw(rpm, pitch, knots)


class EngineRoom:
    def __init__(self, stem="cargo-ship", start_rpm=None, to_rpm=None, **voyage):
        self.voyage, self.notebook = Voyage(stem, **voyage), Notebook()
        self.vessel, self.adviser = self.voyage.vessel, Adviser(self.voyage.settings, self.notebook)
        if start_rpm:
            self.vessel.set_levers(start_rpm)
            self.vessel.step(40)
            for _ in range(2000):
                self.vessel.step(1)
        self.adviser.on_frame(self.voyage.frame())
        self.guide = self.adviser.start_load_up(to_rpm)
        self.loads, self.orders, self.warnings = [], {}, []

    def sail(self, seconds, obey=True):
        engine = self.voyage.settings.shaft().engine
        for _ in range(seconds):
            if obey and (order := self.guide.order_rpm):
                self.orders.setdefault(order, self.voyage.elapsed_s)
                self.vessel.set_levers(order)
            self.adviser.on_frame(self.voyage.frame())
            self.guide = self.adviser.live().load_up
            self.loads.append(self.vessel.power_kw / engine.power_limit_kw(self.vessel.rpm))
            self.warnings.append(self.guide.warning)
            if self.guide.state != "running":
                break
        return self.guide


def test_an_obeyed_guide_reaches_sea_speed_with_no_overload():
    room = EngineRoom()
    guide = room.sail(2000)
    assert guide.state == "complete"
    assert list(room.orders) == sorted(room.orders)
    assert room.vessel.rpm == 122
    assert max(room.loads) < 0.975
    assert not any(room.warnings)
    times = list(room.orders.values())
    assert all(later - earlier >= 120 for earlier, later in pairwise(times))
    assert guide.elapsed_s < guide.programme.total_s
    texts = [record.fields["text"] for record in room.notebook.records if record.measurement == "event"]
    assert texts[-2:] == ["Load-up: set 122 rpm", "Load-up complete"]


def test_a_heavy_ship_gets_smaller_steps_and_stops_short():
    room = EngineRoom(design=Heavy(1.2))
    guide = room.sail(2500)
    assert max(room.loads) < 1
    assert 110 < room.vessel.rpm < 115
    assert "these conditions allow no more" in guide.instruction


def test_the_guide_leads_a_ship_known_only_by_hull_and_propeller():
    room = EngineRoom("bulk-34000", start_rpm=50, to_rpm=115)
    assert room.sail(4000).state == "complete"
    assert max(room.loads) < 1


def test_a_lever_pushed_too_far_is_warned_of_before_the_overload():
    room = EngineRoom()
    room.vessel.set_levers(122)
    room.sail(30, obey=False)
    overloaded = next(second for second, load in enumerate(room.loads) if load > 1)
    assert "overload is near" in room.warnings[overloaded - 1]
    assert "is overloaded" in room.warnings[-1]
    assert any(record.tags.get("severity") == "warning" for record in room.notebook.records)


def test_an_order_is_lowered_when_the_ship_has_lost_her_speed():
    room = EngineRoom()
    room.sail(200)
    room.vessel.set_levers(60)
    assert room.guide.order_rpm > 110
    assert room.sail(300, obey=False).order_rpm < 106
    assert room.sail(2500).state == "complete"
    assert max(room.loads) < 1


def test_no_order_is_given_without_torque():
    room = EngineRoom()
    room.sail(60)
    room.voyage.overrides["torque"] = None
    guide = room.sail(400)
    assert len(room.orders) == 1
    assert (guide.instruction, guide.load_pct, guide.order_rpm) == (
        "Do not raise the engine speed",
        None,
        None,
    )
    del room.voyage.overrides["torque"]
    assert room.sail(1000).state == "complete"


def test_resting_in_a_barred_range_is_warned_of():
    room = EngineRoom(settings=with_engine(example("cargo-ship"), barred_rpm=((85, 95),)))
    room.vessel.set_levers(90)
    assert room.sail(20, obey=False).warning is None
    assert "barred" in room.sail(30, obey=False).warning


def test_one_load_up_at_a_time():
    room = EngineRoom()
    with pytest.raises(ConflictError, match="under way"):
        room.adviser.start_load_up()
    assert room.adviser.stop_load_up().state == "stopped"
    assert room.adviser.start_load_up(100).order_rpm == 100
