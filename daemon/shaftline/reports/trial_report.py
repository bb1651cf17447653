"""A trial's report, in each of its forms.

The daemon may import this for the names of the files. `render` loads Matplotlib, so it runs in a worker.
"""

import json
import re

from shaftline.errors import ConflictError, InputError
from shaftline.quantities import QUANTITIES
from shaftline.tables.writer import csv_text
from shaftline.times import iso
from shaftline.trial.calm_water_columns import CALM_WATER_COLUMNS, point_cells
from shaftline.trial.kinds import trial_kind
from shaftline.trial.record import Trial

MEDIA_TYPES = {"html": "text/html", "pdf": "application/pdf", "csv": "text/csv", "json": "application/json"}


def file_name(trial: Trial, form: str) -> str:
    """Each revision has its own, and that of a simulated trial says so."""
    revision = f"-r{trial.revision}" if trial.revision > 1 else ""
    return (
        f"{'simulated-' * trial.simulated}trial-{re.sub(r'[^A-Za-z0-9_-]', '-', trial.id)}{revision}.{form}"
    )


def render(trial: Trial, form: str) -> bytes:
    if form not in MEDIA_TYPES:
        raise InputError(f'there is no report as "{form}"; choose one of {", ".join(MEDIA_TYPES)}')
    if trial.state not in ("complete", "aborted"):
        raise ConflictError(f"trial {trial.id} is {trial.state}; it has a report once it has ended")
    if not trial.result:
        # The daemon was stopped between the trial's end and its analysis.
        trial = trial.model_copy(update={"result": trial_kind(trial.kind).analyse(trial)})
    if form == "csv":
        return _points_csv(trial).encode("utf-8-sig")  # Excel needs the byte order mark to read UTF-8.
    if form == "json":
        return _everything_json(trial).encode()

    from shaftline.reports import html, pdf, trial_document

    document = trial_document.trial_document(trial)
    return html.to_html(document) if form == "html" else pdf.to_pdf(document)


def _points_csv(trial: Trial) -> str:
    """One row a point: each mean as sailed with half its 95 % interval, and then the calm-water result."""
    assert trial.result
    origin = {"ship": trial.ship, "trial": trial.id, "data": "simulated" if trial.simulated else "measured"}
    calm = trial.result.calm_water
    rows: list[dict[str, str | float | None]] = [
        {
            "point": point.number,
            "time": iso(point.time),
            "flags": "; ".join(point.flags),
            **origin,
            **point.means,
            **{f"{name}_u95": parts.expanded for name, parts in point.uncertainty.items()},
            **(point_cells(calm, point) if calm else {}),
        }
        for point in trial.result.points
    ]
    columns = [column for name in QUANTITIES for column in (name, f"{name}_u95")]
    held = [column for column in columns if any(row.get(column) is not None for row in rows)]
    header = ["point", "time", *held, "flags", *origin, *(CALM_WATER_COLUMNS if calm else ())]
    return csv_text(header, [[row.get(column) for column in header] for row in rows])


def _everything_json(trial: Trial) -> str:
    """The result at the top, as in the API, and under `accepted` the repetitions that it came from."""
    assert trial.result
    record = trial.model_dump(mode="json", exclude={"result"})
    return json.dumps(
        record | {"accepted": record["points"]} | trial.result.model_dump(mode="json"),
        indent=1,
        ensure_ascii=False,
    )
