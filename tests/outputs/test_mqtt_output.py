"""MQTT against a real mosquitto, read by its own subscriber."""

import json
import shutil
import signal
import subprocess
import threading
from contextlib import contextmanager

import pytest

from shaftline.outputs.forwarder import Forwarder
from shaftline.outputs.kinds import check_output, destination_for
from shaftline.records import event
from shaftline.settings.root import Ship
from shaftline.settings.values_out import MqttOutput
from shaftline.times import parse_time
from tests.support import free_port, wait_for
from tests.support.brokers import MOSQUITTO, broker, started
from tests.support.daemons import DaemonProcess, berth, write_berthed_ship
from tests.support.journals import START, open_journal, running, small_frame, wait_until_level

pytestmark = pytest.mark.skipif(
    not (MOSQUITTO and shutil.which("mosquitto_sub")), reason="mosquitto is not installed"
)
SHIP = Ship(name="Horyzont II")


@contextmanager
def subscriber(port):
    """Yields a function that gives the messages so far of topics with that ending."""
    heard, address = [], ["-h", "127.0.0.1", "-p", str(port)]

    def messages(ending):
        return [
            body
            for topic, body in (line.strip().split(" ", 1) for line in list(heard))
            if topic.endswith(ending)
        ]

    def listen():
        for line in process.stdout:
            heard.append(line)

    subprocess.run(["mosquitto_pub", *address, "-r", "-t", "ready", "-m", "yes"], check=True)
    with started(
        "mosquitto_sub", *address, "-v", "-q", 1, "-t", "#", stdout=subprocess.PIPE, text=True
    ) as process:
        threading.Thread(target=listen, daemon=True).start()
        wait_for(lambda: messages("ready"))
        yield messages


def test_the_daemon_publishes_live_outlasts_a_frozen_broker_and_leaves_its_will(tmp_path):
    port = free_port()
    table = f'[[mqtt]]\nname = "bridge"\nurl = "mqtt://127.0.0.1:{port}"\n[storage]'
    with (
        broker(tmp_path, port) as server,
        subscriber(port) as messages,
        berth() as ship,
        DaemonProcess(write_berthed_ship(ship, tmp_path, {"[storage]": table})) as daemon,
    ):
        rpms = wait_for(
            lambda: [
                rpm
                for own in messages("/simulated/live")
                if (rpm := json.loads(own)["plant"].get("engine_rpm"))
            ]
        )
        assert rpms[-1] == pytest.approx(ship.helm.vessel.rpm, rel=0.02)
        assert messages("/status/bridge") == ["online"]
        server.send_signal(signal.SIGSTOP)
        daemon.await_frames(4)
        server.send_signal(signal.SIGCONT)
        daemon.kill()
        wait_for(lambda: messages("/status/bridge")[-1] == "offline")


def test_a_copy_catches_up_after_an_outage(tmp_path):
    port = free_port()
    output = MqttOutput(name="shore", url=f"mqtt://127.0.0.1:{port}", send="all")
    forwarder, times = Forwarder(output, destination_for(output, SHIP), tmp_path, simulated=False), range(150)
    with open_journal(tmp_path) as journal:
        journal.add_frames(small_frame(START + second) for second in times)
        journal.record(event(START, "note", "two\nlines", level=float("nan")))
    with running(forwarder):
        wait_for(lambda: "refused" in forwarder.health().detail)
    with broker(tmp_path, port), subscriber(port) as messages:
        with running(forwarder):
            wait_until_level(forwarder)
        wait_for(lambda: messages("shaftline/Horyzont-II/status/shore") == ["online", "offline"])
        assert sorted(parse_time(json.loads(own)["time"]) - START for own in messages("/frames")) == [*times]
        assert [json.loads(own)["fields"] for own in messages("/records/event")] == [{"text": "two\nlines"}]


def test_messages_that_the_broker_forbids_stay_in_the_backlog(tmp_path):
    (rights := tmp_path / "rights").write_text("topic readwrite shaftline/+/status/#\n")
    output = MqttOutput(name="shore", url=f"mqtt://127.0.0.1:{(port := free_port())}", send="all")
    forwarder = Forwarder(output, destination_for(output, SHIP), tmp_path, simulated=False)
    with open_journal(tmp_path) as journal:
        journal.add_frames([small_frame(START)])
    with broker(tmp_path, port, f"allow_anonymous true\nacl_file {rights}"), running(forwarder):
        wait_for(lambda: "not authorized" in forwarder.health().detail)
    assert (forwarder.health().figures["backlog"], forwarder.health().figures["rejected"]) == (1, 0)


@pytest.mark.parametrize("version", ["5", "3.1.1"])
def test_tls_with_a_password_and_the_ships_certificate(tmp_path, version):
    for name in ("broker", "ship"):
        files = f"-keyout {name}.key -out {name}.pem -subj /CN={name} -addext subjectAltName=IP:127.0.0.1"
        request = f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes {files}"
        subprocess.run(request.split(), cwd=tmp_path, check=True, capture_output=True)
    subprocess.run(["mosquitto_passwd", "-c", "-b", tmp_path / "users", "ship", "right one"], check=True)
    (tmp_path / "right").write_text("right one\n")
    (tmp_path / "wrong").write_text("wrong one\n")
    files = {
        "certfile": "broker.pem",
        "keyfile": "broker.key",
        "cafile": "ship.pem",
        "password_file": "users",
    }
    rules, port = "".join(f"{key} {tmp_path / name}\n" for key, name in files.items()), free_port()

    def check(**changes):
        files = {"ca_file": "broker.pem", "certificate_file": "ship.pem", "key_file": "ship.key"}
        paths = {
            key: name and tmp_path / name
            for key, name in (files | {"password_file": "right"} | changes).items()
        }
        output = MqttOutput(
            name="shore", url=f"mqtts://127.0.0.1:{port}", username="ship", version=version, **paths
        )
        return check_output(output, SHIP)

    with broker(tmp_path, port, rules + "require_certificate true"):
        assert check().ok
        assert "refuses the connection: not authorized" in check(password_file="wrong").detail
        assert "certificate is not trusted" in check(ca_file=None).detail
        assert "absent.pem: cannot use this certificate" in check(ca_file="absent.pem").detail
        assert not check(certificate_file=None, key_file=None).ok


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"url": "mqtt://ship:secret@127.0.0.1"}, "does not belong in the address"),
        ({"url": "http://127.0.0.1"}, "give the broker's address"),
        ({"topic": "ships/#"}, "a topic has no"),
        ({"ca_file": "ca.pem"}, "mqtts://"),
        ({"username": "ship"}, "together"),
    ],
)
def test_a_mistaken_table_is_refused(keys, words):
    with pytest.raises(ValueError, match=words):
        MqttOutput(name="shore", **keys)
