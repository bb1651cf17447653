"""`decode` and `replay` on the public logs, with pynmeagps as the second opinion."""

import gzip
import json
import math
from collections import defaultdict
from statistics import fmean

import pytest
from pynmeagps import NMEAReader

from tests.support import shaftline, shaftline_json, shared_data, wait_for
from tests.support.daemons import TEN_HZ, DaemonProcess, berth, write_berthed_ship
from tests.support.instruments import Peer, repeating
from tests.support.journals import open_journal
from tests.support.logs import sikuliaq_logs, stamped, write_sikuliaq

SPEEDS = {
    "stw_knots": ("sikuliaq_speedlog.log", b"VBW", "longwaterspd"),
    "sog_knots": ("sikuliaq_gnss_cnav.log", b"VTG", "sogn"),
}


def second_opinion(quantity):
    """The time, the sentence and the speed, wherever pynmeagps reads one."""
    log, kind, attribute = SPEEDS[quantity]
    lines = [(time, sent) for time, sent in stamped(shared_data(f"nmea/{log}")) if sent[3:6] == kind]
    return [(time, sent, getattr(NMEAReader.parse(sent + b"\r\n"), attribute)) for time, sent in lines]


def frames_beside(config, simulated=False):
    with open_journal(config.parent / "data", simulated) as journal:
        return {frame.time: frame for frame in journal.frames()}


def test_replay_gives_the_speeds_that_pynmeagps_reads_and_a_second_time_adds_nothing(tmp_path):
    config = write_sikuliaq(tmp_path)
    counts = shaftline_json("replay", *sikuliaq_logs(), "--config", config)
    frames = frames_beside(config)
    for quantity in SPEEDS:
        by_second = defaultdict(list)
        for time, _, knots in second_opinion(quantity):
            by_second[math.ceil(time)].append(knots)
        assert len(by_second) > 700
        ours = [frames[second].ship.values[quantity] for second in by_second]
        assert ours == pytest.approx([fmean(knots) for knots in by_second.values()], abs=1e-5)
    assert frames[min(frames) + 4].ship.values["air_pressure_kpa"] == 101.96
    assert frames[min(frames) + 1].ship.missing["depth_m"] == "empty field"

    again = shaftline_json("replay", *sikuliaq_logs(), "--config", config)
    assert (again["frames"], again["duplicates"], again["conflicts"]) == (0, counts["frames"], 0)


def test_through_a_pty_the_running_daemon_gives_the_same_speeds(tmp_path):
    with Peer("pty") as peer, DaemonProcess(write_sikuliaq(tmp_path, peer.link, frame_hz=10)) as daemon:

        def shown(quantity):
            return daemon.get("/api/live")["navigation"].get(quantity)

        with repeating(lambda: peer.send(b"$GPHDT,274.07,T*03\r\n")):
            wait_for(lambda: shown("heading_deg"))
        for quantity, (log, *_) in SPEEDS.items():
            peer.send(b"".join(sent + b"\r\n" for _, sent in stamped(shared_data(f"nmea/{log}"))))
            # A frame is a mean, so each different speed is then sent alone until it shows.
            different = {knots: sent for _, sent, knots in second_opinion(quantity)}
            assert len(different) > 5
            for knots, sent in list(different.items())[:15]:
                with repeating(lambda sent=sent: peer.send(sent + b"\r\n")):
                    wait_for(lambda quantity=quantity, knots=knots: shown(quantity) == knots)
        # On a slow machine the port may be opened anew, as it is silent while the daemon starts.
        assert set(daemon.health("nav")["figures"]) - {"link down"} == {"kept", "sentence not used"}
        assert daemon.health("nav")["figures"]["kept"] > 5000


@pytest.mark.parametrize(
    ("name", "options", "reason"),
    [
        ("libais_tagblock.nmea", [], "sentence not used"),
        ("nbp1406_PCOD.log", [], None),
        ("nbp1406_gp02.log", [], "no checksum"),
        ("signalk_plaka.log", ["--start", "2015-06-01T10:00Z"], "sentence not used"),
        ("sikuliaq_gnss_cnav.log", [], "sentence not used"),
        ("sikuliaq_gyro_1.log", [], "sentence not used"),
        ("sikuliaq_met_ptu307.log", [], None),
        ("sikuliaq_sb_echosounder_1.log", [], None),
        ("sikuliaq_speedlog.log", [], None),
        ("sikuliaq_wind_mast_port.log", [], None),
    ],
)
def test_every_line_of_every_public_log_is_kept_or_has_a_reason(tmp_path, name, options, reason):
    path = shared_data(f"nmea/{name}")
    (log,) = shaftline_json("replay", path, "--config", write_sikuliaq(tmp_path), *options)["logs"]
    assert log["lines"] == log["kept"] + sum(log["skipped"].values()) == len(path.read_bytes().splitlines())
    assert reason in log["skipped"] if reason else not log["skipped"]


def test_a_waived_checksum_lets_a_log_in_and_a_receivers_1994_stamps_nothing(tmp_path):
    for name in ("gp02", "PCOD"):
        config = write_sikuliaq(tmp_path / name, checksum="optional")
        counts = shaftline_json("replay", shared_data(f"nmea/nbp1406_{name}.log"), "--config", config)
        assert counts["frames"] > 900
        assert counts["start"][:10] == counts["end"][:10] == "2014-08-01"


def test_a_log_without_stamps_asks_for_its_start(tmp_path):
    log = shared_data("nmea/signalk_plaka.log")
    assert "--start" in shaftline("replay", log, "--config", write_sikuliaq(tmp_path), status=2).stderr


def test_a_capture_replays_to_the_frames_that_were_made_live(tmp_path):
    capturing = {"frame_hz = 10": "frame_hz = 10\ncapture = true"}
    with berth() as ship, DaemonProcess(write_berthed_ship(ship, tmp_path, TEN_HZ | capturing)) as daemon:
        daemon.await_frames(40)
        daemon.stop()
    (again := tmp_path / "again").mkdir()
    (config := again / "ship.toml").write_text(daemon.config.read_text())
    shaftline("replay", tmp_path / "data" / "capture", "--config", config)
    live, replayed = frames_beside(daemon.config, True), frames_beside(config, True)
    whole = [time for time, frame in live.items() if not frame.shafts["main"].missing and time in replayed]
    assert len(whole) > 30
    # A reading that a busy PC hands on after its tick falls into the next frame live, but not in a replay.
    assert sum(replayed[time] == live[time] for time in whole) > 0.8 * len(whole)


@pytest.mark.parametrize("save", [bytes, gzip.compress, lambda data: data.decode().encode("utf-16")])
def test_decode_numbers_its_lines_from_one_and_says_why_a_value_is_missing(tmp_path, save):
    (log := tmp_path / "log").write_bytes(save(b"$GPHDT,274.07,T*03\r\n\r\n$GPHDT,1\r\n$SDDBT,,f,,M,,F*28"))
    done = shaftline("decode", log, "--json")
    assert [json.loads(line) for line in done.stdout.splitlines()] == [
        {"line": 1, "field": "HDT.heading", "value": 274.07, "unit": "deg"},
        {"line": 4, "field": "DBT.depth", "value": None, "unit": "m", "reason": "empty field"},
    ]
    assert "2 of 4 lines kept; 1 blank line; 1 no checksum" in done.stderr


def test_decode_reads_a_text_format_as_its_device_does(tmp_path):
    log = shared_data("nmea/sikuliaq_met_ptu307.log")
    text = shaftline("decode", log, "--config", write_sikuliaq(tmp_path), "--device", "air").stdout
    assert text.split()[:4] == ["1", "air_pressure", "1019.6", "hPa"]
    assert "cannot read it" in shaftline("decode", tmp_path / "absent", status=2).stderr
