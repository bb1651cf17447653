"""These run in a network namespace with only loopback, so that a failure cannot dial an example's address."""

import subprocess

import pytest

from tests.support import SHAFTLINE, require, shaftline


def refusal(folder, *arguments):
    offline = [require("unshare", "util-linux"), "--map-root-user", "--net"]
    loopback = ["sh", "-c", f'{require("ip", "iproute2")} link set lo up && exec "$@"', "sh"]
    if subprocess.run([*offline, "true"], capture_output=True).returncode:
        pytest.skip("needs a network namespace")
    command = [*offline, *loopback, SHAFTLINE, *arguments, "--config", "ship.toml"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60, input="")
    assert done.returncode == 2, done.stdout + done.stderr
    return done.stderr


@pytest.mark.parametrize("command", ["run", "check", "calibrate zero"])
def test_an_unedited_file_is_refused_with_its_links(tmp_path, command):
    shaftline("init", cwd=tmp_path)
    said = refusal(tmp_path, *command.split())
    assert 'device "automation": tcp://192.0.2.10:502' in said
    assert 'device "supply": serial:/dev/ttyUSB1' in said


def test_only_the_links_that_are_unchanged_are_named(tmp_path):
    shaftline("init", "--example", "bulk-34000", cwd=tmp_path)
    config = tmp_path / "ship.toml"
    config.write_text(config.read_text().replace("192.0.2.10", "127.0.0.1"))
    said = refusal(tmp_path, "run")
    assert ('"nav"' in said, '"automation"' in said) == (True, False)
    assert not (tmp_path / "data").exists()
