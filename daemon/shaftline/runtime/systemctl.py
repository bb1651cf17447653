"""Asks systemd to do something."""

import subprocess
from pathlib import Path


def systemctl(*arguments: str) -> bool:
    """Whether it succeeded. Without a live systemd it does not."""
    if not Path("/run/systemd/system").is_dir():
        return False
    command = ["systemctl", "--quiet", "--no-ask-password", *arguments]
    return subprocess.run(command, capture_output=True).returncode == 0
