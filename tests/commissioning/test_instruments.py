"""Set-up against instruments on real ptys and sockets."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from shaftline.commissioning import bench, links
from shaftline.settings.load import load_settings
from tests.support import ROOT, free_port, wait_for
from tests.support.instruments import Peer, Slave, floats, inputs, repeating, sentence, words

METER = {
    "key": "shaft.0.channels.torque",
    "is_meter": True,
    "units": {"torque": "kN·m", "speed": "rpm", "power": "kW"},
}
# 180 kN·m at 110 rpm is 2073.5 kW, and 90 kN·m at 78 rpm is 735.1 kW.
HIGH = {"torque": "180.0", "speed": "110.0", "power": "2073"}
LOW = {"torque": "90,0", "speed": "78,0", "power": "735"}


def live_fields(set_up, name):
    return dict(next(each for each in set_up.post("watch")["instruments"] if each["name"] == name)["fields"])


def result(set_up, name):
    return next((each["detail"] for each in set_up.post("watch")["results"] if each["name"] == name), None)


def test_an_nmea_line_is_added_with_its_channels(set_up):
    lines = sentence("GPRMC,120000,A,5530.0,N,00330.0,E,9.4,40.0,010126,,,A") + sentence(
        "GPVTG,40.0,T,,M,9.4,N,,K,A"
    )
    lines += sentence("VDVBW,9.10,0.00,A,,,V")
    with Peer("tcp") as nav, repeating(lambda: nav.send(lines)):
        set_up.with_particulars()
        added = set_up.post("instruments/nmea", {"link": f"127.0.0.1:{nav.port}"})
        assert "speed through water" in added["text"]
        assert wait_for(lambda: live_fields(set_up, "nmea"))["VBW.stw"] == "9.1 kn"
        assert "already" in set_up.refusal("instruments/nmea", {"link": nav.link})
        assert nav.received == b""
    channels = load_settings(set_up.path).channels
    assert (channels.stw, channels.sog) == (("nmea.VBW.stw",), ("nmea.VTG.sog", "nmea.RMC.sog"))
    assert "cannot be converted" in set_up.refusal(
        "channels", {"key": "channels.depth", "source": "nmea.VBW.stw"}
    )


def test_a_link_that_gives_nothing_adds_nothing(set_up, tmp_path):
    set_up.with_particulars()
    for link, cause in (
        (f"127.0.0.1:{free_port()}", "refuse"),
        ("127.0.0.1", "add the port"),
        ("the log", "is not a link"),
        (str(tmp_path / "no-port"), "no-port"),
        (f"file:{set_up.path}", "only serial ports and network"),
    ):
        assert cause in set_up.refusal("instruments/nmea", {"link": link})


def test_a_long_search_shows_progress_and_can_be_stopped(set_up):
    set_up.with_particulars()
    with Peer("pty") as silent, ThreadPoolExecutor() as pool:
        listening = pool.submit(set_up.refusal, "instruments/nmea", {"link": silent.path})
        wait_for(lambda: "at 4800 baud" in set_up.get("work")["text"])
        assert "busy" in set_up.refusal("check")
        set_up.post("work/stop")
        assert "stopped" in listening.result()


@pytest.mark.parametrize("kind", ["tcp", "pty"])
def test_a_power_meter_is_found_by_reads_alone_and_converted_to_the_shafts_modulus(set_up, kind):
    def show(knm, rpm, kw):
        registers = words(0, bytes(4)) | floats(2, 221.5, 125, 2900, 1000 * knm, rpm, kw, swapped=True)
        slave.units[7] = registers | inputs(registers)

    slave = Slave({}, rtu=kind == "pty")
    show(180, 110, 2073.451)
    with Peer(kind, slave) as meter:
        search = METER | {"connection": {"link": meter.link, "unit_id": 7, "count": 20}}
        set_up.with_particulars()
        assert "is 2073 kW, not 2780" in set_up.refusal(
            "searches", search | {"shown": HIGH | {"power": "2780"}}
        )
        set_up.post("searches", search | {"shown": HIGH})
        assert [(each["certainty"], each["options"]) for each in set_up.get("searches")] == [
            ("one reading", [])
        ]
        assert "was not kept" in set_up.refusal("searches/1/readings", {"shown": LOW})
        show(90, 78, 735.133)
        set_up.post("searches/1/readings", {"shown": LOW})
        assert set_up.get("searches")[0]["certainty"] == "confirmed"
        set_up.post("searches/1/accept", option=0, readings=2)

        form = "torque/shaft.0.torque"
        set_up.answer({"shaft.0.channels.torque": "power-meter.torque"}, form)
        assert wait_for(lambda: result(set_up, "Torque")) == "90.00 kN·m"
        exact = {"answers": {"shaft.0.shear_modulus_gpa:value": "82.4"}}
        assert "would count as exact" in set_up.refusal(f"forms/{form}", exact)
        assert any("shear modulus is not known" in text for text in set_up.post("check")["lacking"])
        set_up.answer(
            {"shaft.0.torque_meter.assumed_modulus_gpa": "79,5", "shaft.0.torque_meter.limit_pct": "0.5"},
            form,
        )
        assert wait_for(lambda: result(set_up, "Torque")) == "93.28 kN·m"  # 90 · 82.4 / 79.5
    assert {(unit, function) for unit, function, *_ in slave.requests} == {(7, 3), (7, 4)}
    (shaft,) = set_up.get("budget")
    assert shaft["text"]["expanded"] == "2.37"  # 2 · √((0.5 / √3)² + (3.45 / 3)²)
    assert "3.6 % above the meter's display" in shaft["cautions"][0]
    assert 200 * load_settings(set_up.path).shaft().torque_scale_u == pytest.approx(2.371, abs=0.001)


def test_a_power_meter_is_found_in_the_sentence_of_the_right_shaft(set_up, monkeypatch):
    def lines():
        knm, rpm = load
        return b"".join(
            sentence(
                f"PXSP,{shaft},{rpm:.1f},R,{10 * share * knm:.0f},T,{share * knm * rpm / 9.5493:.0f},A,2900"
            )
            for shaft, share in ((1, 0.7), (2, 1))
        )

    monkeypatch.setattr(links, "SLOW_TALKER_S", 1.5)
    load = 180, 110
    with Peer("pty") as meter, repeating(lambda: meter.send(lines())):
        set_up.with_particulars()
        set_up.post("searches", METER | {"connection": {"link": meter.path, "speaks": "nmea"}, "shown": HIGH})
        load = 90, 78
        set_up.post("searches/1/readings", {"shown": LOW})
        (search,) = set_up.get("searches")
        assert {parts[0]["place"] for parts in search["options"]} == {"$PXSP,2, field 4, × 0.1 kN·m"}
        set_up.post("searches/1/accept", option=0, readings=2)
        assert wait_for(lambda: live_fields(set_up, "power-meter").get("torque")) == "90 kN·m"
        assert meter.received == b""


def test_one_value_is_told_from_a_constant_by_a_second_reading(set_up):
    slave = Slave({1: words(0, (1100).to_bytes(2) * 2)}, rtu=False)
    with Peer("tcp", slave) as plc:
        search = {"connection": {"link": plc.link, "count": 4}, "key": "shaft.0.channels.engine_speed"}
        search |= {"units": {"value": "rpm"}}
        set_up.with_particulars()
        assert "no register from 0 to 3" in set_up.refusal("searches", search | {"shown": {"value": "64.3"}})
        assert "matches 0" in set_up.refusal("searches", search | {"shown": {"value": "0"}})
        set_up.post("searches", search | {"shown": {"value": "110"}})
        set_up.post("searches/1/readings", {"shown": {"value": "110.4"}})
        assert set_up.get("searches")[0]["certainty"] == "one reading"
        slave.units[1] |= words(1, (780).to_bytes(2))
        set_up.post("searches/1/readings", {"shown": {"value": "78"}})
        assert "moved on" in set_up.refusal("searches/1/accept", option=0, readings=2)
        set_up.post("searches/1/accept", option=0, readings=3)
        assert wait_for(lambda: live_fields(set_up, "modbus-1")) == {"engine_speed": "78 rpm"}
    assert load_settings(set_up.path).shaft().channels.engine_speed == ("modbus-1.engine_speed",)


def test_every_known_instrument_can_be_added_from_its_questions(set_up):
    usual = {"unit": "kg/h", "scale": "2", "low": "0", "high": "800", "range_mv_v": "2"}
    set_up.with_particulars()
    known = set_up.get("choices")["known"]
    for index, model in enumerate(known):
        keys = [question["key"] for group in model["groups"] for question in group["questions"]]
        answers = {key: usual.get(key.replace(":", ".").rpartition(".")[2], "") for key in keys}
        link = f"serial:{set_up.path.parent}/port{index}"
        set_up.post("instruments/known", {"link": link, "profile": model["profile"], "answers": answers})
    assert all(device.fields for device in load_settings(set_up.path).devices)
    assert len(load_settings(set_up.path).devices) == len(known) > 20


def test_an_examples_links_stay_closed_until_the_user_gives_each(set_up, monkeypatch):
    opened = []

    class Unopened:
        def __init__(self, settings, *_):
            opened[:], self.runners, self.health = [device.name for device in settings.devices], [], list

    monkeypatch.setattr(bench, "Instruments", Unopened)
    set_up.path.write_text((ROOT / "config" / "horyzont-ii.toml").read_text())
    assert "still the example's" in set_up.post("watch")["instruments"][0]["detail"]
    assert opened == []
    for name in ("automation", "nav"):
        set_up.post("instruments/link", {"link": f"127.0.0.1:{free_port()}"}, name=name)
    set_up.post("watch")
    assert opened == ["automation", "nav"]
    assert "still the example's" in set_up.refusal("start")


def test_two_meters_on_one_bus_need_two_addresses_and_share_its_baud_rate(set_up):
    with Peer("pty") as bus:
        meter = {"link": bus.link, "profile": "siemens-mass6000"}
        set_up.with_particulars().post("instruments/known", meter | {"name": "supply", "answers": {}})
        again = meter | {"name": "return", "answers": {"unit_id": "1"}}
        assert '"supply" has address 1' in set_up.refusal("instruments/known", again)
        set_up.post("instruments/known", again | {"answers": {"unit_id": "2"}})
        set_up.post("instruments/link", {"link": bus.link, "baud": 19200}, name="supply")
    assert [device.address.baud for device in load_settings(set_up.path).devices] == [19200, 19200]
