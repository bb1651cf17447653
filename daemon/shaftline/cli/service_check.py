"""The part of `shaftline check` that asks whether the service's user can use what the caller can."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from shaftline.runtime.install import UNIT
from shaftline.runtime.service_access import (
    SERVICE_FOLDER,
    SERVICE_USER,
    Account,
    hidden_by_unit,
    writable_by_unit,
)
from shaftline.settings.files import credential_files, own_profiles
from shaftline.settings.root import Settings
from shaftline_drivers.links.address import FileAddress, SerialAddress

_READ, _USE, _FILL = os.R_OK, os.R_OK | os.W_OK, os.R_OK | os.W_OK | os.X_OK


class Denial(NamedTuple):
    path: Path
    finding: str
    remedy: str


def is_the_services(config: Path) -> bool:
    folders = {config.absolute().parent.resolve(), config.resolve().parent}
    return SERVICE_FOLDER.resolve() in folders and (Path("/") / UNIT).exists()


def user_to_check(config: Path, asked: str | None) -> str | None:
    return asked or (SERVICE_USER if is_the_services(config) else None)


def denials(settings: Settings, config: Path, user: str) -> Iterator[Denial]:
    account, confined = Account.named(user), is_the_services(config)
    for path, wanted in _needs(settings, config).items():
        if confined and (folder := hidden_by_unit(path)):
            yield Denial(path, f"the service cannot see {folder}", "Move it out of that folder.")
        elif obstacle := account.obstacle(path, wanted):
            verb = "enter" if obstacle != path else "read" if wanted == _READ else "write to"
            rights = "rwX" if verb == "write to" else "rX"
            remedy = f"sudo chgrp {user} {obstacle} && sudo chmod g+{rights} {obstacle}"
            if obstacle.is_char_device():
                remedy = "Give the port the group dialout, in /etc/udev/rules.d/99-shaftline.rules."
            yield Denial(path, f"the user {user} cannot {verb} {obstacle}", remedy)
    if confined and not writable_by_unit(directory := settings.storage.directory):
        yield Denial(
            directory,
            f"the unit does not let the service write to {directory}",
            f"With `sudo systemctl edit shaftline`, add ReadWritePaths={directory} under [Service].",
        )


def _needs(settings: Settings, config: Path) -> dict[Path, int]:
    needs = dict.fromkeys((config, *own_profiles(settings, config), *credential_files(settings)), _READ)
    for device in settings.devices:
        if isinstance(device.address, SerialAddress):
            needs[Path(device.address.port)] = _USE
        elif isinstance(device.address, FileAddress):
            needs[device.address.path] = _READ
    directory = settings.storage.directory
    needs[next(folder for folder in (directory, *directory.parents) if os.access(folder, os.F_OK))] = _FILL
    return needs | dict.fromkeys((*directory.glob("journal.sqlite*"), *directory.glob("daemon.lock")), _USE)
