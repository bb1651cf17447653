"""A profile is the keys of a device, kept in a file, with a table that says how far to trust them."""

import tomllib
from pathlib import Path
from typing import Any, Literal

from pydantic import ValidationError

from shaftline_drivers.encoding import open_text
from shaftline_drivers.fields import DeviceTable
from shaftline_drivers.spelling import suggestion
from shaftline_drivers.toml_text import ExcessiveTomlError, parse_toml

_SHIPPED = Path(__file__).with_name("profiles")


class About(DeviceTable):
    """The `[about]` table of a profile."""

    title: str = ""
    """The instrument's maker and model."""
    attested: Literal["manual", "check"] = "check"
    """`manual` if all is from the maker's documents; `check` if it must be compared with the display."""
    note: str = ""
    """What is inferred, and what to look out for."""
    serial: str | None = None
    """The factory's line settings, such as `baud=19200&parity=E`, for a serial link that gives none."""
    installer_states: tuple[str, ...] = ()
    """Keys that the instrument cannot report. A field without them waits for the configuration's."""


def shipped_profiles() -> list[str]:
    return sorted(path.stem for path in _SHIPPED.glob("*.toml"))


def load_profile(name: str, folder: Path) -> tuple[About, dict[str, Any]]:
    """A shipped profile, or the user's own if `name` ends in `.toml`. Raises ValueError."""
    own = name.lower().endswith(".toml")
    if not own and name not in shipped_profiles():
        raise ValueError(f'there is no profile "{name}"; {suggestion(name, shipped_profiles())}')
    path = folder / name if own else _SHIPPED / f"{name}.toml"
    try:
        with open_text(path) as file:
            content = file.read(1_000_000)
        keys = parse_toml(_decoded(content))
        about = About.model_validate(keys.pop("about", {}))
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror or error}") from None
    except (tomllib.TOMLDecodeError, ExcessiveTomlError) as error:
        raise ValueError(f"{path} is not valid TOML: {error}") from None
    except ValidationError as error:
        first = error.errors()[0]
        raise ValueError(f"{path}: {'.'.join(map(str, ('about', *first['loc'])))}: {first['msg']}") from None
    if not isinstance(keys.get("fields", {}), dict):
        raise ValueError(f"{path}: fields must be a table, such as [fields]")
    return about, keys


def _decoded(content: bytes) -> str:
    try:
        return content.decode()
    except UnicodeDecodeError:
        # Notepad's "ANSI". What matters in a profile is ASCII, °, µ and ·, which its code pages share.
        return content.decode("latin-1")


def overlaid(profile: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """The profile's keys under the configuration's, table by table."""
    # A stated unit or byte order replaces the one that the instrument would report.
    merged = {key: value for key, value in profile.items() if given.get(key.removesuffix("_from")) is None}
    for key, value in given.items():
        both_tables = isinstance(value, dict) and isinstance(profile.get(key), dict)
        merged[key] = overlaid(profile[key], value) if both_tables else value
    return merged
