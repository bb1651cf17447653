import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from shaftline.runtime.install import UNIT, install, is_hidden_from_service
from shaftline.storage.journal import Journal
from tests.support import SHAFTLINE, require, shaftline, shaftline_json


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    assert {file["outcome"] for file in shaftline_json("install", "--root", root, umask=0o077)["files"]} == {
        "written"
    }
    return root


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def analyze(*arguments):
    return run(require("systemd-analyze", "systemd"), *arguments)


def setting(root, key):
    return " ".join(re.findall(rf"^{key}=(.*)", (root / UNIT).read_text(), re.MULTILINE)).split()


def test_systemd_accepts_the_unit_and_finds_it_well_confined(root):
    assert "shaftline.service" not in analyze("verify", "--recursive-errors=no", root / UNIT)
    verdict = analyze("security", "--offline=true", root / UNIT)
    assert float(re.search(r"Overall exposure level for shaftline.service: ([\d.]+)", verdict)[1]) <= 2.5
    assert setting(root, "ExecStart")[0] == os.path.realpath(SHAFTLINE)
    assert setting(root, "Type") == ["notify"]


def test_nothing_in_the_unit_hides_a_serial_port_or_the_network(root):
    assert setting(root, "SupplementaryGroups") == ["dialout"]
    hiding = "PrivateDevices DevicePolicy DeviceAllow ProtectClock PrivateUsers PrivateNetwork IPAddressDeny"
    assert [key for key in hiding.split() if setting(root, key)] == []


def test_the_daemons_work_passes_the_units_system_call_filter(root, tmp_path):
    def expand(name):
        if not name.startswith("@"):
            return [name]
        members = re.findall(r"^ +([@\w-]+)$", analyze("syscall-filter", name), re.MULTILINE)
        return [call for member in members for call in expand(member)]

    own_network = [require("unshare", "util-linux"), "--map-root-user", "--net"]
    if subprocess.run([*own_network, "true"], capture_output=True).returncode:
        pytest.skip("needs a network namespace")
    calls = [call for name in setting(root, "SystemCallFilter") for call in expand(name)]
    script = [sys.executable, Path(__file__).with_name("under_the_unit.py"), tmp_path]
    start = ["sh", "-c", f'{require("ip", "iproute2")} link set lo up && exec "$@"', "sh"]
    said = run(
        *own_network, *start, *script, *setting(root, "RestrictAddressFamilies"), input=" ".join(calls)
    )
    assert said.split() == ["serial", "multicast", "journal", "worker", "confined"]


def as_user(uid, group, folder, job):
    if not (child := os.fork()):
        try:
            os.chdir(folder)
            os.chroot(".")
            os.setgroups([group])
            os.setgid(uid)
            os.setuid(uid)
            os.umask(0o077)
            job()
            os._exit(0)
        finally:
            os._exit(1)
    return os.waitpid(child, 0)[1] == 0


@pytest.mark.skipif(os.geteuid() != 0, reason="needs root, to act as other users")
def test_the_group_shares_the_journal_at_its_default_place_and_no_one_else_does(tmp_path):
    tmp_path.chmod(0o755)
    install(tmp_path, Path(SHAFTLINE))
    run(require("systemd-sysusers", "systemd"), "--root", tmp_path)
    run(require("systemd-tmpfiles", "systemd"), "--root", tmp_path, "--create")
    state = (tmp_path / "var/lib/shaftline").stat()
    if "system.posix_acl_default" not in os.listxattr(tmp_path / "var/lib/shaftline"):
        pytest.skip("needs a file system with access control lists")

    def write():
        with Journal.open(Path("/etc/shaftline/data"), simulated=True, create=True) as journal:
            journal.document("test", str(os.getuid()), {})

    assert as_user(61_000, state.st_gid, tmp_path, write), "an engineer imports before the first start"
    assert as_user(state.st_uid, state.st_gid, tmp_path, write), "the service"
    assert not as_user(61_001, 61_001, tmp_path, write), "a stranger"


def test_grafana_can_read_its_files_whatever_the_umask(root):
    folder = re.search(
        r"path: /(.*)", (root / "etc/grafana/provisioning/dashboards/shaftline.yaml").read_text()
    )[1]
    assert len(list((root / folder).glob("*.json"))) == 5
    assert all(path.stat().st_mode & 0o004 for path in root.rglob("*"))


def test_an_upgrade_replaces_our_files_and_never_the_users(tmp_path):
    def outcomes(program):
        return {file.path.name: file.outcome for file in install(tmp_path, Path(program))}

    outcomes("/opt/old/shaftline")
    rules, ship = tmp_path / "etc/udev/rules.d/99-shaftline.rules", tmp_path / "etc/shaftline/ship.toml"
    rules.write_text("mine")
    ship.write_text("mine")
    for expected in ("updated", "unchanged"):
        found = outcomes("/opt/100% new/shaftline")
        assert (found["shaftline.service"], found[rules.name]) == (expected, "kept")
    assert rules.read_text() == ship.read_text() == "mine"
    assert "SUBSYSTEM" in rules.with_suffix(".rules.new").read_text()
    assert 'ExecStart="/opt/100%% new/shaftline" run' in (tmp_path / UNIT).read_text()


def test_a_program_that_the_service_could_not_see_is_noticed():
    assert is_hidden_from_service(Path("/home/chief/venv/bin/shaftline"))
    assert not is_hidden_from_service(Path("/opt/no-such-shaftline/bin/shaftline"))


def test_a_root_that_is_no_folder_is_the_users_mistake():
    assert "must be a folder" in shaftline("install", "--root", __file__, status=2).stderr
