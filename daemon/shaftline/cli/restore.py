"""`shaftline restore`."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from shaftline.cli.backup import worded_counts
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json
from shaftline.errors import ConflictError, InputError
from shaftline.runtime.systemctl import systemctl
from shaftline.settings.load import load_settings
from shaftline.storage.restore import check_backup, find_backup, restore_files, restore_journal

SERVICE_CONFIG = Path("/etc/shaftline/ship.toml")


def command(
    backup: Annotated[Path, typer.Argument(help="A backup, or a directory whose newest backup is taken.")],
    config: ConfigOption,
    as_json: JsonOption = False,
) -> None:
    """Check a backup and make it the journal. The present journal is set aside, and never deleted.

    A missing configuration is put back too. With sudo, the service is stopped for the swap and started again.
    """
    backup, files = find_backup(backup), None
    try:
        settings = load_settings(config)
    except InputError:
        # The configuration, or a profile, may be lost with the journal.
        check_backup(backup)
        if not (files := restore_files(backup, config)).written:
            raise
        settings = load_settings(config)
    if _is_the_services(config) and not (directory := settings.storage.directory).is_dir():
        # Made in an empty mount point, the restored journal would vanish when the disk returns.
        raise InputError(f"{directory}: the journal's folder is not there; is its disk mounted?")
    journal = restore_journal(
        backup,
        settings.storage.directory,
        simulated=settings.ship.simulated,
        now=time.time(),
        daemon_stopped=partial(_service_stopped, config),
    )
    files = files or restore_files(backup, config)
    if as_json:
        places = {"backup": backup, "path": journal.path, "set_aside": journal.set_aside}
        print_json(
            places | journal.counts._asdict() | files._asdict() | {"simulated": settings.ship.simulated}
        )
        return
    lines = [f"Checked and restored {backup}", worded_counts(journal.counts, settings.ship.simulated)]
    if journal.set_aside:
        lines.append(f"The journal that was there is kept in {journal.set_aside}")
    lines += [f"Put back {path}" for path in files.written]
    lines += [f"Your file differs from the backup's, which is now in {path}" for path in files.differing]
    console.print("\n".join(lines), soft_wrap=True)


def _is_the_services(config: Path) -> bool:
    return config.resolve() == SERVICE_CONFIG.resolve()


@contextmanager
def _service_stopped(config: Path) -> Iterator[None]:
    running = _is_the_services(config) and systemctl("is-active", "shaftline")
    if running and not systemctl("stop", "shaftline"):
        raise ConflictError("the service is recording to this journal; restore with sudo, which stops it")
    try:
        yield
    except ConflictError:
        raise ConflictError("a Shaftline daemon is recording to this journal; stop it first") from None
    finally:
        if running:
            systemctl("start", "shaftline")
