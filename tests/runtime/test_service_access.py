import os
import random
import struct
import tempfile
from pathlib import Path

import pytest

from shaftline.runtime.install import UNIT
from shaftline.runtime.service_access import Account, hidden_by_unit, writable_by_unit
from tests.support import shaftline_json

USER, GROUP, STRANGER = 61_000, 61_001, 61_002
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root, to act as another user")


@pytest.fixture
def folder():
    """pytest's own folders are closed to other users."""
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        yield Path(name)


def give_random_rights(path, dice):
    os.chown(path, dice.choice([USER, STRANGER, STRANGER]), dice.choice([GROUP, STRANGER]))
    owner, user, group, named_group, mask, other = (dice.randrange(8) | dice.randrange(8) for _ in range(6))
    path.chmod(owner << 6 | group << 3 | other)
    if dice.random() < 0.6:
        entries = [(1, owner, 0), (2, user, dice.choice([USER, STRANGER])), (4, group, 0)]
        entries += [(8, named_group, dice.choice([GROUP, STRANGER])), (16, mask, 0), (32, other, 0)]
        packed = struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *entry) for entry in entries)
        try:
            os.setxattr(path, "system.posix_acl_access", packed)
        except OSError:
            pytest.skip("needs a file system with access control lists")


def kernel_allows(questions):
    reading, writing = os.pipe()
    if not (child := os.fork()):
        os.setgroups([GROUP])
        os.setgid(GROUP)
        os.setuid(USER)
        os.write(writing, bytes(os.access(path, wanted) for path, wanted in questions))
        os._exit(0)
    os.waitpid(child, 0)
    os.close(writing)
    with os.fdopen(reading, "rb") as answers:
        return list(map(bool, answers.read()))


@needs_root
def test_it_agrees_with_the_kernel_on_random_modes_lists_and_links(folder):
    dice, questions = random.Random(1), []
    for number in range(400):
        (inner := folder / f"folder-{number}").mkdir()
        (file := inner / "secret").touch()
        (link := folder / f"link-{number}").symlink_to(file.relative_to(folder))
        for path in (inner, file):
            give_random_rights(path, dice)
        questions += [(link, os.R_OK), (file, os.R_OK | os.W_OK)]
    account, truth = Account("test", USER, frozenset([GROUP])), kernel_allows(questions)
    assert [not account.obstacle(*question) for question in questions] == truth
    assert 0.2 < sum(truth) / len(truth) < 0.8


@needs_root
def test_check_fails_what_the_services_user_cannot_use(folder):
    def denied(status):
        rows = shaftline_json("check", "-c", config, "--user", "nobody", status=status)["checks"]
        return {row["name"] for row in rows if row["kind"] == "access" and not row["ok"]}

    (config := folder / "ship.toml").write_text('[ship]\nname = "Example"\n[web]\ntoken_file = "token"\n')
    (folder / "token").write_text("a-long-secret-of-the-console")
    (folder / "data").mkdir()
    for name, mode in {"ship.toml": 0o644, "token": 0o600, "data": 0o755}.items():
        (folder / name).chmod(mode)
    assert denied(1) == {"token", "data"}
    (folder / "token").chmod(0o644)
    (folder / "data").chmod(0o777)
    assert denied(0) == set()


def test_what_the_unit_hides_or_keeps_read_only(folder):
    assert hidden_by_unit(Path("/home/chief/token")) == Path("/home")
    assert hidden_by_unit(Path("/etc/shaftline/token")) is None
    assert writable_by_unit(Path("/var/lib/shaftline/disk/journal"), folder)
    assert not writable_by_unit(Path("/srv/journal"), folder)
    (drop_in := folder / f"{UNIT}.d/override.conf").parent.mkdir(parents=True)
    drop_in.write_text("[Service]\nReadWritePaths=/mnt -/srv\n")
    assert writable_by_unit(Path("/srv/journal"), folder)
