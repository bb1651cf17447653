"""The `shaftline` command. Only the module of the command that was asked for is imported."""

import importlib
import io
import os
import sys
from typing import Annotated

import typer

from shaftline.errors import InputError, ShaftlineError
from shaftline.version import __version__

# Each command is `command`, a function or a Typer group, in the module of its name.
COMMANDS = {
    "Run": {
        "demo": "Sail a simulated ship.",
        "run": "Run the daemon.",
        "install": "Write the systemd, udev and Grafana files.",
        "rollback": "Undo the last upgrade.",
        "clock": "Check the PC's clock, or mend the times that it spoilt.",
        "backup": "Copy the journal and configuration, also while the daemon runs.",
        "restore": "Put a backup in the journal's place.",
    },
    "Commission": {
        "setup": "Set a ship up in the browser, and start the daemon.",
        "init": "Write a commented configuration.",
        "check": "Try the configuration, instruments and databases.",
        "probe": "Find out what is on a link.",
        "decode": "Print the readings in an instrument log.",
        "calibrate": "Zero the torque gauge, or check its span.",
        "budget": "Show the uncertainty of a torque.",
    },
    "Trial": {
        "plan": "Show the trial's points, or write a blank sheet.",
        "trial": "Start, follow and command a trial.",
        "fit": "Fit the characteristic to a table of points.",
        "report": "Write a trial's report.",
        "speed-trial": "Sail or analyse a speed trial by reciprocal runs.",
        "compare": "Set two trials side by side.",
        "predict": "Fill in speed, power and fuel for a table's rows.",
    },
    "Advice": {
        "advise": "Find the rpm and pitch that burn least fuel.",
        "diagram": "Show the engine's load diagram.",
        "model": "Show or calibrate the propeller and hull model.",
        "regime": "Find the rpm to order in given conditions.",
        "load-up": "Plan an acceleration without overload.",
        "route": "Predict the service parameters on a route.",
    },
    "Service": {
        "alarms": "List and acknowledge alarms.",
        "power-limit": "Keep the record of the shaft power limit.",
        "vibration": "Show torsional vibration, and find the criticals.",
        "stats": "Show the measured service parameters.",
        "trend": "Show speed loss and engine wear over time.",
        "characteristic": "Fit the characteristic to ordinary sailing.",
        "daily": "Write a noon-to-noon report.",
        "carbon": "Estimate the year's carbon rating.",
        "logbook": "Record voyages, dockings, draught and ship's time.",
        "fuel": "Show or change the fuel grade in use.",
    },
    "Data": {
        "replay": "Turn recorded instrument logs into frames.",
        "import": "Add frames or noon reports from a table.",
        "imports": "List the imports, or undo one.",
        "export": "Print the journal's frames.",
    },
}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"shaftline {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Propulsion trials, monitoring and fuel advice. New here? Try `shaftline demo`, then `setup`."""


def _not_loaded() -> None:
    """A placeholder in the help listing, for a command whose module was not imported."""


def build_app(asked: str | None) -> typer.Typer:
    app = typer.Typer(
        callback=_root, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
    )
    for panel, commands in COMMANDS.items():
        for name, summary in commands.items():
            command = _not_loaded
            if name == asked:
                module = "import_table" if name == "import" else name.replace("-", "_")
                command = importlib.import_module(f"shaftline.cli.{module}").command
            if isinstance(command, typer.Typer):
                app.add_typer(command, name=name, help=summary, rich_help_panel=panel)
            else:
                app.command(name, short_help=summary, rich_help_panel=panel)(command)
    return app


def main() -> None:
    # The matrices are small, so more threads would only spin, on the cores that read the instruments.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A legacy terminal may have no "±".
    asked = next((word for word in sys.argv[1:] if not word.startswith("-")), None)
    try:
        build_app(asked)(prog_name="shaftline")
    except BrokenPipeError:
        # The reader, such as `head`, has closed the pipe. Python would fail again flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ShaftlineError, OSError) as error:
        print(error, file=sys.stderr)
        if "--json" in sys.argv:
            from shaftline.cli.common import print_json

            print_json({"error": str(error)})
        sys.exit(2 if isinstance(error, InputError) else 1)
