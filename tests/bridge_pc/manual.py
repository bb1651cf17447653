"""The commands of docs/deployment.md. The emulated PC runs them as they stand there."""

import re

from tests.bridge_pc.debian import run
from tests.support import ROOT

FIRST_RELEASE = "4ec7d5f"
PAGE = "docs/deployment.md"


def commands(heading, commit=None):
    """The shell blocks under a heading, in today's page or that of a commit."""
    page = run("git", "-C", ROOT, "show", f"{commit}:{PAGE}") if commit else (ROOT / PAGE).read_text()
    section = re.search(rf"(?ms)^##+ {heading}\n(.*?)(?=^##+ |\Z)", page)[1]
    return re.findall(r"(?ms)^```sh\n(.*?)^```", section)
