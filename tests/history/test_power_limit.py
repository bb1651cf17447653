"""The record of the shaft power limit, on a bulk carrier limited to 5,000 kW whose power swings in a sea."""

import csv
import hashlib
import io
import json
import math
import shutil
import subprocess

import pytest
from typer.testing import CliRunner

from shaftline import Rehearsal, ShaftlineError
from shaftline.cli.main import build_app
from shaftline.history.alarm_log import Alarm
from shaftline.history.power_limit.chain import KIND
from shaftline.settings.load import load_settings
from shaftline.storage.retention import apply_retention
from shaftline.storage.ship_journal import open_journal
from tests.support.journals import small_frame
from tests.support.sailing import START, write_example

API = "/api/power-limit"


def write_ship(folder, delay_s=30):
    config = write_example(folder, "bulk-34000")
    text = config.read_text(encoding="utf-8").replace("[ship]\n", "[ship]\nimo_number = 9074729\n")
    text = text.replace("shaft_power_limit_kw = 6500", f"shaft_power_limit_kw = 5000\noverload_s = {delay_s}")
    config.write_text(text.replace("[storage]", "[acquisition]\nframe_hz = 0.5\n[storage]"), encoding="utf-8")
    return config


class Bridge:
    def __init__(self, ship, second=0):
        self.ship, self.second = ship, second

    def sail(self, seconds, power_kw):
        """She goes north at 12 knots in force 8."""
        for _ in range(seconds // 2):
            self.second += 2
            rpm = 115 + math.sin(self.second)
            torque_knm = power_kw * (1 + 0.01 * math.sin(self.second / 3)) / (rpm * math.pi / 30)
            values = {"automation.rpm": (rpm, "rpm"), "automation.torque": (torque_knm, "kN·m")}
            values |= {
                "nav.RMC.latitude": (50 + self.second / 18_000, "deg"),
                "nav.RMC.longitude": (-8, "deg"),
            }
            values |= {"weather.MWV.wind_speed": (25, "m/s"), "weather.MWV.wind_angle": (0, "deg")}
            self.ship.feed(START + self.second, values | {"nav.VTG.sog": (12, "kn")})
        return self.ship.get(API)["uses"]

    def alarms(self):
        return [own for own in self.ship.get("/api/alarms")["history"] if own["key"] == "power-limit"]


def command(config, *arguments):
    return CliRunner().invoke(
        build_app("power-limit"), ["power-limit", *map(str, arguments), "-c", str(config)]
    )


def text_of(pdf):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    text = subprocess.run(
        ["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True, check=True
    ).stdout
    return " ".join(text.decode().split())


@pytest.fixture(scope="module")
def sailed(tmp_path_factory):
    """An excess of 400 s from the 102nd second, one of 10 s, and an override as a precaution."""
    with Rehearsal(config := write_ship(tmp_path_factory.mktemp("limited"))) as ship:
        bridge = Bridge(ship)
        bridge.sail(100, 4500)
        bridge.sail(400, 6000)
        ship.post(f"/api/alarms/{bridge.alarms()[0]['number']}/acknowledge", {"reason": "Lee shore"})
        bridge.sail(130, 4500)
        bridge.sail(10, 5500)
        bridge.sail(130, 4500)
        ship.post(f"{API}/override", {"reason": "Pilotage"})
        bridge.sail(60, 4000)
        ship.post(f"{API}/reset")
        bridge.sail(70, 4000)
    return config


@pytest.fixture
def config(sailed, tmp_path):
    shutil.copytree(sailed.parent, tmp_path / "ship")
    return tmp_path / "ship" / sailed.name


def test_each_use_is_recorded_from_its_first_frame(sailed):
    precaution, brief, excess = json.loads(command(sailed, "list", "--json").stdout)["uses"]
    assert [use["kind"] for use in (excess, brief, precaution)] == ["excess", "brief excess", "precaution"]
    assert (excess["first_over"]["at"] - START, excess["over_s"], brief["over_s"]) == (102, 400, 10)
    assert excess["peak_kw"] == pytest.approx(6060, abs=2)
    assert excess["ended"]["latitude_deg"] == pytest.approx(50 + 502 / 18_000, abs=2e-5)
    assert (excess["stated"]["reason"], excess["measured_beaufort"]) == ("Lee shore", 8)
    assert (excess["lacking"], brief["lacking"]) == (["the wave height", "the evidence"], [])
    assert precaution["ended"]["at"] - precaution["began"]["at"] == pytest.approx(60, abs=0.01)


def test_the_pdf_has_every_field_and_the_digest_of_its_data(config, tmp_path):
    assert (
        command(config, "state", 1, "--wave-height-m", 5.5, "--evidence", "Gale warning 412").exit_code == 0
    )
    assert command(config, "report", 1, "-o", tmp_path).exit_code == 0
    text, data = (
        text_of((tmp_path / "power-limit-1.pdf").read_bytes()),
        (tmp_path / "power-limit-1.csv").read_bytes(),
    )
    for field in (
        *(
            "Bulk carrier 34000",
            "Type Bulk carrier",
            "9074729",
            "34,000 DWT",
            "5000 and 7860 kW",
            "Lee shore",
        ),
        *("2026-05-28 20:28:22, 50°00.3′N 008°00.0′W", "2026-05-28 20:35:02, 50°01.7′N", "8, measured"),
        *("5.5 m, stated", "Gale warning 412", "Master's name", "SIMULATED", "agree with their hashes"),
    ):
        assert field in text
    assert hashlib.sha256(data).hexdigest() in text.replace(" ", "")
    rows = list(csv.DictReader(io.StringIO(data.decode())))
    assert sum(float(row["total_power_kw"]) > 5000 for row in rows) == 200


def test_the_yearly_list(sailed, tmp_path):
    for year in (2025, 2026):
        assert command(sailed, "report", "--year", year, "-o", tmp_path).exit_code == 0
    assert "None is on record" in text_of((tmp_path / "power-limit-year-2025.pdf").read_bytes())
    text = text_of((tmp_path / "power-limit-year-2026.pdf").read_bytes())
    assert all(word in text for word in ("Lee shore", "Pilotage", "Precaution", "Signature"))


def test_the_frames_outlive_retention(config):
    with open_journal(settings := load_settings(config)) as journal:
        journal.add_frames(small_frame(START + day * 86_400) for day in range(1, 200))
        for span in journal.unblocked():
            journal.mark_blocked(span)
        apply_retention(journal, settings.storage, [], START + 200 * 86_400)
        assert journal.frame_count(START, START + 101) == 0
    assert command(config, "list").exit_code == 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            "UPDATE documents SET body = replace(body, 'Lee shore', 'Rescue') WHERE kind = '{kind}'",
            "has been changed",
        ),
        (
            "DELETE FROM documents WHERE kind = '{kind}' AND key = '00000002'",
            "before entry 3 has been changed or removed",
        ),
        (
            f"DELETE FROM frames WHERE time_ms = {1000 * (START + 300)}",
            "frames of use 1 are not those that were sealed",
        ),
    ],
)
def test_a_later_change_shows(config, change, words):
    with open_journal(load_settings(config)) as journal, journal.transaction():
        assert journal.file.change(change.format(kind=KIND))
    done = command(config, "list", "--json")
    assert done.exit_code == 1
    assert words in json.loads(done.stdout)["faults"][0]


def test_the_alarm_comes_within_five_minutes_and_an_override_holds_its_excesses(tmp_path):
    with Rehearsal(write_ship(tmp_path, delay_s=900)) as ship:
        bridge = Bridge(ship)
        bridge.sail(10, 4000)
        with pytest.raises(ShaftlineError, match="give the reason"):
            ship.post(f"{API}/override", {"reason": " "})
        number = ship.post(f"{API}/override", {"reason": "Man overboard"})["number"]
        with pytest.raises(ShaftlineError, match="overridden already"):
            ship.post(f"{API}/override", {"reason": "Again"})
        bridge.sail(304, 7000)
        assert len(bridge.alarms()) == 1
        with pytest.raises(ShaftlineError, match="no record yet"):
            ship.get(f"{API}/uses/{number}/record.pdf")
        bridge.sail(20, 4000)
        ship.post(f"{API}/reset")
        (use,) = bridge.sail(130, 4000)
    assert (use["kind"], use["over_s"], use["stated"]["reason"]) == ("override", 304, "Man overboard")


def test_an_excess_cut_by_a_restart_and_an_alarm_of_an_earlier_release_are_entered(tmp_path):
    with Rehearsal(config := write_ship(tmp_path)) as ship:
        Bridge(ship).sail(24, 6000)
    with open_journal(load_settings(config)) as journal:
        times = {"began_at": START - 9e6, "cleared_at": START - 9e6 + 700}
        Alarm(number=7, key="power-limit", severity="alarm", text="Over.", reason="Ice", **times).save(
            journal
        )
    with Rehearsal(config) as ship:
        cut, old = Bridge(ship, 200).sail(100, 4000)
    assert cut["over_s"] == pytest.approx(24, abs=10)
    assert (old["kind"], old["stated"]["reason"], old["over_s"]) == ("excess", "Ice", None)
