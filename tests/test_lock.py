import tomllib

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT


def test_the_lock_file_pins_every_dependency_within_its_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = dict(line.split("==") for line in (ROOT / "requirements.lock").read_text().splitlines())
    stated = map(Requirement, [*project["dependencies"], *project["optional-dependencies"]["dev"]])
    unmet = [
        str(wanted)
        for wanted in stated
        if not (pin := pins.get(canonicalize_name(wanted.name))) or pin not in wanted.specifier
    ]
    assert not unmet, "run `make lock`"
