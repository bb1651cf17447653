"""`shaftline setup` as a process: its port, and its hand-over to the daemon."""

import socket

import httpx

from tests.support import free_port, shaftline, wait_for
from tests.support.setting_up import started

SHIP = """\
[ship]
name = "Łeba"
simulated = true
[web]
listen = "127.0.0.1:{port}"
"""


def answer(client, path):
    try:
        return (reply := client.get(path)).is_success and reply.json()
    except httpx.TransportError:
        return None


def test_a_port_that_is_taken_is_explained(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refusal = shaftline("setup", "--port", taken.getsockname()[1], cwd=tmp_path, status=1).stderr
    assert "If Shaftline is running, stop it first" in refusal
    assert list(tmp_path.iterdir()) == []


def test_a_daemon_that_cannot_start_returns_to_set_up_and_then_takes_the_same_port(tmp_path):
    (folder := tmp_path / "ship").mkdir()
    sound = SHIP.format(port=(port := free_port()))
    (folder / "ship.toml").write_text(
        f'{sound}[acquisition]\nsimulator_clock = "tcp://127.0.0.1:{free_port()}"'
    )
    with (
        started("setup", cwd=folder) as command,
        httpx.Client(base_url=command.said["url"], trust_env=False, timeout=60) as client,
    ):
        assert command.said["url"] == f"http://127.0.0.1:{port}"
        assert client.get("/").headers["location"] == "setup.html"
        client.post("/api/setup/start").raise_for_status()
        assert "no simulator" in wait_for(
            lambda: (answer(client, "/api/setup") or {}).get("failure"), timeout=120
        )
        (folder / "ship.toml").write_text(sound)
        client.post("/api/setup/start").raise_for_status()
        assert wait_for(lambda: answer(client, "/api/ship"), timeout=120)["ship"] == "Łeba"
        assert client.post("/api/setup/watch").status_code in (404, 405)
