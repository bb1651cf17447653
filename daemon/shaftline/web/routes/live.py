"""What the ship and the daemon are doing now."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Query

from shaftline.acquisition.recent import Recent, frame_view
from shaftline.quantities import QUANTITIES
from shaftline.records import Health
from shaftline.settings.root import Settings
from shaftline.storage.ship_journal import open_journal
from shaftline.times import iso
from shaftline.trial.planning import rpm_tolerance
from shaftline.version import __version__

LATE_FRAMES = 5


def router(
    settings: Settings, recent: Recent, health: Callable[[], list[Health]], monotonic: Callable[[], float]
) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["live"])
    identity = {"ship": settings.ship.name, "simulated": settings.ship.simulated}

    @routes.get("/ship")
    def ship() -> dict[str, Any]:
        """What does not change while the daemon runs."""
        return {
            **identity,
            "version": __version__,
            "controllable_pitch": any(shaft.channels.pitch for shaft in settings.shafts),
            "has_model": bool(settings.hull and settings.propeller),
            "lever_tolerance": {
                "engine_rpm": rpm_tolerance(settings.trial) if settings.trial.rpm else None,
                "pitch_pct": settings.trial.pitch_tolerance_pct,
            },
            "shafts": [
                {
                    "name": shaft.name,
                    "rated_rpm": shaft.engine.rated_rpm,
                    "rated_power_kw": shaft.engine.rated_power_kw,
                    "barred_rpm": shaft.engine.barred_ranges,
                }
                for shaft in settings.shafts
            ],
            "quantities": {
                name: {"label": quantity.label, "unit": quantity.unit, "decimals": quantity.decimals}
                for name, quantity in QUANTITIES.items()
            },
        }

    @routes.get("/live")
    def live() -> dict[str, Any]:
        """The latest frame, with its shafts also taken as one `plant`. With no fresh one, `time` is null."""
        frame = recent.latest
        if not frame or monotonic() - frame.elapsed_s > LATE_FRAMES / min(settings.acquisition.frame_hz, 1):
            return {
                **identity,
                "time": None,
                "navigation": {"missing": {}},
                "shafts": {},
                "plant": {"missing": {}},
            }
        return {**identity, **frame_view(frame)}

    @routes.get("/live/history")
    def history() -> dict[str, list[float | None]]:
        """The last quarter of an hour, as columns."""
        return recent.history(monotonic())

    @routes.get("/health")
    def all_health() -> dict[str, Any]:
        """Each instrument, the journal, each database, and any task that has failed."""
        parts = health()
        return {"ok": all(part.ok for part in parts), "parts": [asdict(part) for part in parts]}

    @routes.get("/events")
    def events(limit: Annotated[int, Query(ge=1, le=1000)] = 100) -> list[dict[str, Any]]:
        """Newest first."""
        with open_journal(settings) as journal:
            records = journal.records("event", newest_first=True, limit=limit)
        return [{"time": iso(record.time), **record.tags, **record.fields} for record in records]

    return routes
