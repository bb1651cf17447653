"""Records each run-up and run-down, for the Campbell diagram."""

from shaftline.records import Outlet
from shaftline.settings.shaft import Shaft
from shaftline.storage.journal import Journal
from shaftline.times import iso
from shaftline.vibration.results import ShaftVibration, SpeedSweep

KIND = "vibration_run"
KEPT_RUNS = 30
STEP, REVERSAL, SHORTEST = 0.001, 0.03, 0.1
"""As shares of the rated speed: between two rows, to end a run, and for a run to be kept."""
LONGEST_PAUSE_S = 900
SAVE_EVERY_S = 20


class SweepRecorder:
    """A run goes on through pauses at the levers' steps, until the speed turns back."""

    def __init__(self, shaft: Shaft, outlet: Outlet) -> None:
        self._shaft, self._outlet = shaft, outlet
        self._rows: list[tuple[float, ShaftVibration]] = []
        self._began_at = self._added_s = self._saved_s = 0.0
        self._saved_rows = 0

    def add(self, now: ShaftVibration, time: float, elapsed_s: float) -> None:
        rated, rows = self._shaft.engine.rated_rpm, self._rows
        if rows and elapsed_s - self._added_s > LONGEST_PAUSE_S:
            self._finish()
        if (rpm := now.engine_rpm) is not None:
            if len(rows) > 1 and (rpm - rows[-1][0]) * (rows[-1][0] - rows[0][0]) < 0:
                if abs(rpm - rows[-1][0]) > min(REVERSAL * rated, abs(rows[-1][0] - rows[0][0])):
                    self._finish()
            elif not rows or abs(rpm - rows[-1][0]) >= STEP * rated:
                self._began_at, self._added_s = self._began_at if rows else time, elapsed_s
                rows.append((rpm, now))
        if elapsed_s - self._saved_s >= SAVE_EVERY_S:
            self._saved_s = elapsed_s
            self._save()

    def _finish(self) -> None:
        self._save()
        self._rows.clear()
        self._saved_rows = 0

    def _save(self) -> None:
        rpms = [rpm for rpm, _ in self._rows]
        if len(rpms) == self._saved_rows or abs(rpms[-1] - rpms[0]) < SHORTEST * self._shaft.engine.rated_rpm:
            return
        self._saved_rows, rows = len(rpms), [row for _, row in self._rows]
        run = SpeedSweep(
            id=f"{iso(round(self._began_at))[:19]}-{self._shaft.name}".replace(":", ""),
            shaft=self._shaft.name,
            time=self._began_at,
            from_rpm=rpms[0],
            to_rpm=rpms[-1],
            engine_rpm=[round(rpm, 2) for rpm in rpms],
            rpm_per_s=[round(row.rpm_per_s or 0, 3) for row in rows],
            stress_mpa=[round(row.stress_mpa or 0, 3) for row in rows],
            orders=[own.order for own in rows[0].orders],
            sources=[own.source for own in rows[0].orders],
            orders_mpa=[
                [own.stress_mpa and round(own.stress_mpa, 3) for own in column]
                for column in zip(*(row.orders for row in rows), strict=True)
            ],
            gear_ratio=self._shaft.gear_ratio,
        )
        self._outlet.document(KIND, run.id, run.model_dump())


def stored_sweeps(journal: Journal) -> list[SpeedSweep]:
    """Newest first."""
    runs = [SpeedSweep.model_validate(body) for body in journal.read_documents(KIND).values()]
    return sorted(runs, key=lambda run: -run.time)


def drop_old_sweeps(journal: Journal) -> None:
    """The widest run of each shaft stays, so that manoeuvring does not push out a full run-up."""
    if len(journal.document_keys(KIND)) > KEPT_RUNS:
        runs = stored_sweeps(journal)
        widest = {
            run.shaft: run.id
            for run in sorted(runs, key=lambda run: (abs(run.to_rpm - run.from_rpm), run.time))
        }
        for run in runs[KEPT_RUNS:]:
            if run.id not in widest.values():
                journal.remove_document(KIND, run.id)
