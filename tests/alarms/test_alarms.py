"""The plain ship may give 1 kW for each rpm, and has a barred range from 400 to 500 rpm."""

import math

import pytest

from shaftline.alarms.panel import AlarmPanel
from shaftline.alarms.reminders import cap_reached, due_reminders
from shaftline.errors import InputError
from shaftline.history.alarm_log import Alarm
from shaftline.records import Health, event
from tests.support.sailing import Notebook, example
from tests.support.service import BERTHED, CRUISE, DAY, NEW_YEAR, frame, new_journal, plain_ship

LOST = Health("instrument", "log", False, "no answer")


class Watch:
    def __init__(self, folder, past=(), **alarms):
        self.notebook, self.second = Notebook(), 0
        self.panel = AlarmPanel(plain_ship(folder, alarms=alarms), self.notebook, past)

    def sail(self, seconds, state=CRUISE, healths=(), stuck=None, **changes):
        """Returns the keys of the active alarms."""
        for _ in range(seconds):
            self.second += 1
            now = frame(self.second, state, **changes)
            now.ship.missing |= {stuck: "stuck"} if stuck else {}
            self.panel.on_frame(now, healths)
        return [alarm.key for alarm in self.panel.standing() if alarm.active]

    def changes(self):
        return [record.fields["change"] for record in self.notebook.records]


@pytest.mark.parametrize(
    ("key", "delay_s", "fault"),
    [
        ("overload:main", 30, {"engine_power_kw": 810}),
        ("barred:main", 30, {"engine_rpm": 450, "engine_power_kw": 100}),
        ("instrument:log", 30, {"healths": [LOST]}),
        ("stuck:sog_knots", 30, {"stuck": "sog_knots"}),
        ("database:shore", 900, {"healths": [Health("database", "shore", False, "no answer")]}),
        (
            "database:shore",
            5,
            {"healths": [Health("database", "shore", True, "slow", {"backlog_age_s": 999})]},
        ),
        ("disk-low", 5, {"healths": [Health("journal", "journal", True, "recording", {"free_mb": 900})]}),
        ("journal:journal", 5, {"healths": [Health("journal", "journal", False, "the disk is full")]}),
    ],
)
def test_an_alarm_waits_for_its_delay_and_clears_a_minute_after_its_cause(tmp_path, key, delay_s, fault):
    watch = Watch(tmp_path)
    assert watch.sail(20) == watch.sail(delay_s - 1, **fault) == []
    assert watch.sail(1, **fault) == watch.sail(59) == [key]
    assert watch.sail(1) == []
    assert watch.changes() == ["raised", "cleared"]

    (alarm,) = watch.panel.standing()
    watch.panel.acknowledge(alarm.number, "", NEW_YEAR)
    assert watch.panel.standing() == []


def test_waves_about_the_limit_raise_one_alarm_and_no_more(tmp_path):
    watch = Watch(tmp_path)
    for second in range(3600):
        watch.sail(1, engine_power_kw=810 + 60 * math.sin(second))
    assert watch.changes() == ["raised"]


def test_it_clears_only_beyond_the_hysteresis_and_not_because_the_gauge_is_lost(tmp_path):
    watch = Watch(tmp_path)
    watch.sail(40, engine_power_kw=810)
    assert watch.sail(300, engine_power_kw=790) == watch.sail(300, engine_power_kw=None) == ["overload:main"]
    assert watch.sail(60, engine_power_kw=780) == []


def test_passing_through_a_barred_range_raises_nothing(tmp_path):
    watch = Watch(tmp_path)
    for rpm in range(380, 520, 5):
        watch.sail(1, engine_rpm=rpm, engine_power_kw=100)
    assert watch.changes() == []


def test_a_ship_in_port_raises_nothing(tmp_path):
    watch = Watch(tmp_path, shaft_power_limit_kw=600)
    watch.sail(600, BERTHED, [LOST], "sog_knots")
    watch.sail(600, BERTHED, [LOST], engine_rpm=2, engine_power_kw=5)
    watch.sail(600, BERTHED, [LOST], stw_knots=3, sog_knots=0)
    watch.sail(600, {}, [LOST])
    assert watch.changes() == []


def test_an_excess_of_the_power_limit_keeps_its_particulars_over_a_restart_and_needs_a_reason(tmp_path):
    watch = Watch(tmp_path, shaft_power_limit_kw=600)
    watch.sail(10, shaft_power_kw=500)
    watch.sail(50, shaft_power_kw=650, latitude_deg=54.5, longitude_deg=18.5)
    watch.sail(70, shaft_power_kw=700, latitude_deg=54.6, longitude_deg=18.5)

    stored = [Alarm.model_validate(body) for body in watch.notebook.documents.values()]
    watch = Watch(tmp_path, stored, shaft_power_limit_kw=600)
    watch.sail(11, shaft_power_kw=620)
    assert watch.sail(60, shaft_power_kw=500) == []
    with pytest.raises(InputError, match="give its reason"):
        watch.panel.acknowledge(1, " ", NEW_YEAR)
    alarm = watch.panel.acknowledge(1, "Avoiding a trawler", NEW_YEAR)
    particulars = [alarm.began_at, alarm.duration_s, alarm.peak, alarm.latitude_deg, alarm.reason]
    assert particulars == [NEW_YEAR + 11, 130, 700, 54.5, "Avoiding a trawler"]
    assert watch.changes() == ["cleared", "acknowledged"]


def test_a_zeroing_and_a_trial_fall_due_and_the_cap_is_told(tmp_path):
    with new_journal(plain_ship(tmp_path)) as journal:

        def due(day):
            now = NEW_YEAR + day * DAY
            return [cause.key for cause in due_reminders(journal, example(), now) + cap_reached(journal, now)]

        assert due(0) == due(179) == []
        assert due(181) == ["zeroing-due:main"]
        journal.record(event(NEW_YEAR + 365.5 * DAY, "journal_cap", "Frames were dropped.", "alarm"))
        assert due(366) == ["trial-due", "zeroing-due:main", "journal-cap"]
