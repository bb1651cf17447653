"""The files that a configuration refers to."""

from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel

from shaftline.settings.root import Settings


def own_profiles(settings: Settings, config: Path) -> list[Path]:
    names = {device.profile for device in settings.devices if device.profile}
    return sorted(config.resolve().parent / name for name in names if name.lower().endswith(".toml"))


def credential_files(settings: Settings) -> list[Path]:
    """Passwords, tokens, keys and certificates: the value of every key that ends in `_file`."""
    return sorted(set(_named_files(settings)))


def _named_files(table: BaseModel) -> Iterator[Path]:
    for key, value in table:
        if isinstance(value, Path) and key.endswith("_file"):
            yield value
        for inner in value if isinstance(value, tuple) else (value,):
            if isinstance(inner, BaseModel):
                yield from _named_files(inner)
