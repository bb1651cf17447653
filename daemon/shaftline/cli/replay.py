"""`shaftline replay`."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from shaftline.acquisition.replay import replay_frames
from shaftline.acquisition.setup import setup_history
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.errors import InputError
from shaftline.history.blocks import update_blocks
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.times import iso, parse_time
from shaftline_drivers.logs import LogError, read_logs


def command(
    logs: Annotated[list[Path], typer.Argument(help="Logs of one voyage, or a capture directory.")],
    config: ConfigOption,
    device: Annotated[
        str | None, typer.Option(help="The device that wrote them, if that is unclear.")
    ] = None,
    start: Annotated[
        str | None, typer.Option(help="When a log without time stamps began (ISO 8601).")
    ] = None,
    cycle_s: Annotated[
        float, typer.Option(min=0.01, help="How often such a log's sentences come round.")
    ] = 1,
    as_json: JsonOption = False,
) -> None:
    """Turn recorded instrument logs into frames in the journal. Give all the logs of one period together."""
    settings = load_settings(config)
    # Readings come by the million and form no cycles. Searching them for any takes a tenth of the time.
    gc.set_threshold(100_000)
    try:
        batches = read_logs(
            logs,
            settings.devices,
            device=device,
            start=parse_time(start) if start else None,
            cycle_s=cycle_s,
            wired=settings.wired_fields(),
        )
        with open_journal(settings, create=True) as journal:
            frames = journal.import_frames(replay_frames(batches, settings, setup_history(journal, settings)))
            update_blocks(journal, settings)
    except LogError as error:
        raise InputError(str(error)) from None

    period = None if frames.start is None or frames.end is None else (iso(frames.start), iso(frames.end))
    if as_json:
        files = [
            {"path": str(log.path), "lines": log.lines, "kept": log.kept, "skipped": dict(log.skipped)}
            for log in batches.counts
        ]
        counts = {"frames": frames.added, "duplicates": frames.duplicates, "conflicts": frames.conflicts}
        print_json({**counts, "start": period and period[0], "end": period and period[1], "logs": files})
        return
    rows = [
        (
            Path(log.path).name,
            f"{log.lines:,}",
            f"{log.kept:,}",
            "\n".join(f"{count:,} {why}" for why, count in log.skipped.items()),
        )
        for log in batches.counts
    ]
    print_table("Logs", ["File", "Lines", "Kept", "Left out"], rows)
    if not period:
        console.print(
            "No frames: nothing in these logs feeds a channel. `shaftline decode` shows their fields."
        )
        return
    console.print(f"{frames.added:,} frames added, from {period[0]} to {period[1]}.")
    if frames.duplicates:
        console.print(f"{frames.duplicates:,} were in the journal already.")
    if frames.conflicts:
        console.print(f"{frames.conflicts:,} were not added: the journal has other values for their times.")
