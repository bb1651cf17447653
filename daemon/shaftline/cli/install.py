"""`shaftline install`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from shaftline.cli.common import JsonOption, console, notices, print_json
from shaftline.runtime.install import USUAL_PROGRAM, install, is_hidden_from_service

_FIRST_STEPS = """
Next, on the ship's PC:
  sudo systemd-sysusers && sudo systemd-tmpfiles --create shaftline.conf
  sudo usermod -aG shaftline,dialout $USER     # then log in again
  cd /etc/shaftline && shaftline init          # and describe your ship there
  sudo systemctl daemon-reload && sudo systemctl enable --now shaftline"""
_RESTART = """
To run this version:
  sudo systemctl daemon-reload && sudo systemctl restart shaftline"""


def command(
    root: Annotated[Path, typer.Option(help="Write under this folder; / is this machine.", metavar="DIR")],
    as_json: JsonOption = False,
) -> None:
    """Write the systemd, udev and Grafana files. One that you have changed is never overwritten."""
    program = Path(sys.argv[0]).resolve()
    if program == USUAL_PROGRAM.resolve():
        program = USUAL_PROGRAM  # The link, which an upgrade redirects.
    files = install(root, program)
    warnings = []
    if is_hidden_from_service(program):
        warnings.append(
            f"{program} or its Python is in a folder that the service cannot see. "
            "Install Shaftline in /opt/shaftline, with the system's Python, and run this again."
        )
    if as_json:
        print_json({"files": [file._asdict() for file in files], "warnings": warnings})
        return
    for path, outcome in files:
        console.print(f"{outcome:<10}{path}", soft_wrap=True)
    if any(file.outcome == "kept" for file in files):
        console.print("\nWhat you had changed was kept. The new version lies beside it, as .new.")
    console.print(_RESTART if (root / "etc/shaftline/ship.toml").exists() else _FIRST_STEPS)
    for warning in warnings:
        notices.print(f"Warning: {warning}")
