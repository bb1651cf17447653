"""Switches the PC from one installed version to another, wholly or not at all.

The switch is first written to a file. Every later step can be repeated, and after a power cut a one-shot
unit repeats them all before the service starts. Run as a module, this is that unit's program.
"""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import asdict, dataclass
from pathlib import Path

from shaftline.errors import ShaftlineError
from shaftline.runtime import durable
from shaftline.runtime.environment import Environment
from shaftline.runtime.install import Installed, install
from shaftline.runtime.systemctl import systemctl

JOURNAL_NAME = "journal.sqlite"
_FINISHER = "shaftline-finish-upgrade.service"
_FINISHER_TEXT = """\
[Unit]
Description=Finish the Shaftline upgrade that a power cut interrupted
Before=shaftline.service

[Service]
Type=oneshot
ExecStart={python} -I -m shaftline.runtime.switch /

[Install]
WantedBy=multi-user.target
"""


class Places:
    """Where an installation keeps its parts."""

    def __init__(self, root: Path) -> None:
        self.root = root = root.resolve()
        self.current = root / "opt/shaftline"
        """A link to one of the versions. Release 0.1.0 was installed here as a folder."""
        self.versions = root / "opt/shaftline-versions"
        self.previous = self.versions / "previous"
        self.pending = self.versions / "pending.json"
        self.command = root / "usr/local/bin/shaftline"
        self.config = root / "etc/shaftline/ship.toml"
        self.finisher = root / "etc/systemd/system" / _FINISHER
        self.finisher_wanted = root / "etc/systemd/system/multi-user.target.wants" / _FINISHER

    def systemctl(self, *arguments: str) -> bool:
        """Whether it succeeded. It does not run for another root, or without a live systemd."""
        return self.root == Path("/") and systemctl(*arguments)


@dataclass(frozen=True)
class Switch:
    """The names are of folders under `Places.versions`."""

    to: str
    previous: str | None
    """What a rollback will return to."""
    worker: str
    """The newer of the two versions, whose code does the work."""
    start: bool
    journal_copy: str | None = None
    """To be restored, because `to` cannot read the present journal."""


def begin(places: Places, switch: Switch) -> None:
    """Once this returns, the switch will happen."""
    python = Environment(places.versions / switch.worker).python
    durable.make_folder(places.finisher_wanted.parent, 0o755)
    durable.write(places.finisher, _FINISHER_TEXT.format(python=python).encode(), 0o644)
    durable.link(places.finisher_wanted, places.finisher)
    durable.write(places.pending, json.dumps(asdict(switch)).encode())


def finish(places: Places, *, booting: bool = False) -> list[Installed]:
    """Carry out the pending switch, if there is one. Returns the files under /etc."""
    files = []
    if places.pending.exists():
        switch = Switch(**json.loads(places.pending.read_bytes()))
        if switch.start and not booting:
            places.systemctl("stop", "shaftline")
        files = _apply(places, switch)
        durable.remove(places.pending)
        if switch.start:
            places.systemctl("start", "--no-block", "shaftline")
    for leftover in (places.finisher_wanted, places.finisher):
        leftover.unlink(missing_ok=True)
    return files


def format_of_journal(path: Path) -> int:
    """0 if there is none. A damaged one counts as none, as every version can set it aside."""
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=rw", uri=True)) as journal:
            return int(journal.execute("PRAGMA user_version").fetchone()[0])
    except sqlite3.Error:
        return 0


def _apply(places: Places, switch: Switch) -> list[Installed]:
    target = Environment(places.versions / switch.to)
    if switch.journal_copy:
        _restore_journal(places, Environment(places.versions / switch.worker), Path(switch.journal_copy))
    if switch.previous and places.current.is_dir() and not places.current.is_symlink():
        durable.move(places.current, places.versions / switch.previous)
    durable.link(places.current, target.folder)
    if switch.previous:
        durable.link(places.previous, places.versions / switch.previous)
    else:
        durable.remove(places.previous)
    durable.make_folder(places.command.parent, 0o755)
    durable.link(places.command, places.current / "bin" / "shaftline")
    files = install(places.root, deploy=target.deploy)
    if places.root == Path("/"):
        for command in ("systemd-sysusers shaftline.conf", "systemd-tmpfiles --create shaftline.conf"):
            if (done := subprocess.run(command.split(), capture_output=True, text=True)).returncode:
                raise ShaftlineError(f"{command} failed: {done.stderr.strip()}")
        subprocess.run(["sync", "--file-system", "/etc", "/var/lib"], check=True)
    places.systemctl("daemon-reload")
    return files


def _restore_journal(places: Places, worker: Environment, copy: Path) -> None:
    if format_of_journal(copy.with_name(JOURNAL_NAME)) != format_of_journal(copy):
        worker.run(
            "cannot put back the journal of before the upgrade",
            *("-c", "from shaftline.cli.main import main; main()"),
            *("restore", str(copy), "--config", str(places.config)),
        )


if __name__ == "__main__":
    finish(Places(Path(sys.argv[1])), booting=True)
