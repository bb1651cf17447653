"""`shaftline init`."""

import json
import re
from pathlib import Path
from typing import Annotated

import typer

from shaftline.bundled_files import bundled
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json
from shaftline.errors import InputError

HEADING = """\
# Written by `shaftline init` from the example "{example}". Every value below is still the example's.
# Put in your own ship's, then run `shaftline check --config {file}`.
# A measured constant is a plain number, or a table that also says how well it is known.
"""
# Nothing at commissioning would show that these are another ship's, so they start commented out.
FOR_ADVICE = ("hull", "propeller", "load_up", "service", "shaft.engine.lines", "shaft.engine.sfoc")
# Another ship's power limit would raise false alarms, and enter them in a record that is kept for ever.
OPTIONAL_PARTS, POWER_LIMIT = ("speed_trial", "carbon"), "shaft_power_limit_kw"


def command(
    config: ConfigOption = Path("ship.toml"),
    example: Annotated[
        str, typer.Option(help="horyzont-ii (controllable pitch), bulk-34000 (fixed) or twin-gas-turbine.")
    ] = "horyzont-ii",
    name: Annotated[str, typer.Option(help="The ship's name.")] = "My ship",
    as_json: JsonOption = False,
) -> None:
    """Write a commented configuration to start from. An existing file is never replaced."""
    examples = {path.stem: path for path in sorted(bundled("config").glob("*.toml"))}
    if example not in examples:
        raise InputError(f'there is no example "{example}"; choose from {", ".join(examples)}')
    text = examples[example].read_text(encoding="utf-8")
    body = _with_examples_commented_out(text[text.index("[ship]\n") :])
    body = re.sub(r'name = ".*"', lambda _: f"name = {json.dumps(name, ensure_ascii=False)}", body, count=1)
    try:
        config.parent.mkdir(parents=True, exist_ok=True)
        with config.open("x", encoding="utf-8") as file:
            file.write(HEADING.format(example=example, file=config.name) + "\n" + body)
    except FileExistsError:
        raise InputError(f"{config} exists already; name another file with --config") from None
    if as_json:
        print_json({"config": str(config), "example": example})
    else:
        console.print(
            f"Wrote {config}. Put in your ship's values, then run: shaftline check --config {config}"
        )


def _with_examples_commented_out(text: str) -> str:
    lines, hidden = [], False
    for line in text.splitlines(keepends=True):
        if heading := re.match(r"\[+([a-z_.]+)", line):
            hidden = heading[1].startswith(FOR_ADVICE + OPTIONAL_PARTS)
        is_example = hidden or line.startswith(POWER_LIMIT)
        lines.append(f"# {line}" if is_example and line.strip() and not line.startswith("#") else line)
    return "".join(lines)
