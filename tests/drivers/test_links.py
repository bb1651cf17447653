"""The Serial and Network rows of faults.md."""

import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
import serial

from tests.support import ROOT, free_port, require, wait_for
from tests.support.instruments import Peer, device, repeating, running, sentence

HEADING = sentence("HEHDT,12.5,T")


def hears_anew(heard):
    before = len(heard.values("HDT.heading"))
    return wait_for(lambda: heard.values("HDT.heading")[before:])[0] == 12.5


def test_an_adapter_that_is_pulled_is_opened_again_without_a_busy_loop(tmp_path):
    name = tmp_path / "by-id"
    with running(device(f"serial:{name}", protocol="nmea")) as heard:
        for _ in range(2):
            heard.complaint("plug the adapter in")
            with Peer("pty") as peer, repeating(lambda peer=peer: peer.send(HEADING)):
                name.symlink_to(peer.path)
                assert hears_anew(heard)
                assert wait_for(lambda: heard.health().ok)
                name.unlink()
        assert heard.complaint("plug the adapter in").counts["link down"] < 30


def test_a_port_that_another_program_has_is_named_and_ours_is_exclusive():
    with Peer("pty") as peer, repeating(lambda: peer.send(HEADING)):
        other = serial.Serial(peer.path, exclusive=True)
        with running(device(peer.link, protocol="nmea")) as heard:
            assert "(process " in heard.complaint("is in use by").detail
            other.close()
            assert hears_anew(heard)
            with pytest.raises(serial.SerialException, match="lock"):
                serial.Serial(peer.path, exclusive=True)


def test_a_source_that_reboots_without_closing_is_connected_to_again():
    with Peer("tcp") as peer, running(device(peer.link, protocol="nmea", silence_s=0.3)) as heard:
        wait_for(lambda: peer.connections > 1)
        with repeating(lambda: peer.send(HEADING)):
            assert hears_anew(heard)


def test_a_server_that_starts_late_is_found():
    port = free_port()
    with running(device(f"tcp://127.0.0.1:{port}", protocol="nmea")) as heard:
        heard.complaint("refuses the connection")
        with Peer("tcp", port=port) as peer, repeating(lambda: peer.send(HEADING)):
            assert hears_anew(heard)
    assert peer.received == b""


def test_the_halves_of_two_connections_are_not_joined():
    with (
        Peer("tcp") as peer,
        running(device(peer.link, protocol="nmea", checksum="optional", silence_s=0.5)) as heard,
    ):
        wait_for(lambda: peer.connections)
        peer.send(b"$HEHDT,3")
        wait_for(lambda: peer.connections > 1)
        with repeating(lambda: peer.send(b"3,T\r\n" + HEADING)):
            assert hears_anew(heard)
    assert set(heard.values("HDT.heading")) == {12.5}


def test_noise_is_told_from_silence():
    with Peer("pty") as peer, running(device(peer.link, protocol="nmea")) as heard:
        heard.complaint("waiting for data")
        with repeating(lambda: peer.send(b"\xf8\x80\xfe\n")):
            heard.complaint("`shaftline probe` can find")


def test_udp():
    port = free_port(socket.SOCK_DGRAM)
    with (
        socket.socket(type=socket.SOCK_DGRAM) as sender,
        repeating(lambda: sender.sendto(HEADING.strip(), ("127.0.0.1", port))),
        running(device(f"udp://127.0.0.1:{port}", protocol="nmea")) as heard,
    ):
        assert hears_anew(heard)


def test_a_file_is_followed_through_a_rotation(tmp_path):
    (path := tmp_path / "live.log").write_bytes(sentence("HEHDT,99,T"))

    def append():
        with path.open("ab") as file:
            file.write(HEADING)

    with running(device(f"file:{path}", protocol="nmea")) as heard, repeating(append):
        assert hears_anew(heard)
        path.rename(tmp_path / "old.log")
        heard.fresh()
        assert hears_anew(heard)
    assert set(heard.values("HDT.heading")) == {12.5}


def in_a_network_of_its_own(script):
    private = [require("unshare", "util-linux"), "--map-root-user", "--net"]
    if subprocess.run([*private, "true"], capture_output=True).returncode:
        pytest.skip("needs the right to make a network namespace")
    command = [*private, sys.executable, "-m", f"tests.drivers.{script}"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert not done.returncode, done.stderr
    return done.stdout.strip()


def test_a_multicast_group_is_joined():
    assert in_a_network_of_its_own("multicast") == "{4.0}"


def test_another_programs_unicast_is_never_taken_and_broadcasts_are_shared():
    assert in_a_network_of_its_own("shared_port") == "shared"


def test_a_port_that_another_program_reads_without_a_lock_is_left_to_it():
    with Peer("pty") as peer, repeating(lambda: peer.send(HEADING)), ExitStack() as reading:
        other = reading.enter_context(subprocess.Popen(["cat", peer.path], stdout=subprocess.PIPE))
        reading.callback(other.kill)
        other.stdout.readline()
        with running(device(peer.link, protocol="nmea")) as heard:
            heard.complaint(f"is in use by cat (process {other.pid})")
            assert not heard.batches
            reading.close()
            assert hears_anew(heard)


def test_a_line_that_a_rotation_cuts_is_not_joined_to_the_next_file(tmp_path):
    (path := tmp_path / "live.log").touch()
    fields = {"speed": {"label": "n=", "unit": "rpm"}}

    def append(data):
        with path.open("ab") as file:
            file.write(data)

    with running(device(f"file:{path}", protocol="text", fields=fields)) as heard:
        wait_for(lambda: append(b"\n1 n= 207\n") or heard.batches)
        append(b"2 n= 20")
        (tmp_path / "new.log").write_bytes(b"3 n= 207\n4 n= 208\n")
        (tmp_path / "new.log").replace(path)
        wait_for(lambda: 208 in heard.values("speed"))
    assert set(heard.values("speed")) == {207, 208}


def test_the_pause_is_kept_before_a_streams_start_command():
    began = time.monotonic()
    with Peer("tcp") as peer, running(device(peer.link, profile="me-gsv-2", range_mv_v=2, pause_s=0.5)):
        wait_for(lambda: peer.received, interval=0.005)
        assert time.monotonic() - began >= 0.5
