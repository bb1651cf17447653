"""The latest frame and the last quarter of an hour. They are in memory, so they show on a full disk too."""

from collections import deque

from shaftline.acquisition.frame_view import rounded
from shaftline.frame import Frame
from shaftline.results import Result

HISTORY_S, LAST_FRAMES = 900, 5

Values = list[float | None]


class RecentValues(Result):
    """The plant's values in the last quarter of an hour, as columns, oldest first. Null is missing."""

    ago_s: list[float]
    engine_rpm: Values
    pitch_pct: Values
    torque_knm: Values
    torque_u_knm: Values
    engine_power_kw: Values
    stw_knots: Values
    sog_knots: Values
    fuel_kg_h: Values
    sfoc_g_kwh: Values
    generator_power_kw: Values


CHARTED = tuple(name for name in RecentValues.model_fields if name != "ago_s")


class Recent:
    def __init__(self) -> None:
        self.last_few: deque[Frame] = deque(maxlen=LAST_FRAMES)
        self._history: deque[tuple[float, tuple[float | None, ...]]] = deque(maxlen=HISTORY_S)

    @property
    def latest(self) -> Frame | None:
        return self.last_few[-1] if self.last_few else None

    def on_frame(self, frame: Frame) -> None:
        self.last_few.append(frame)
        if not self._history or frame.elapsed_s - self._history[-1][0] > 0.95:
            self._history.append((frame.elapsed_s, tuple(map(frame.plant().get, CHARTED))))

    def history(self, now_s: float) -> RecentValues:
        """`now_s` is on the frames' monotonic clock."""
        rows = [row for row in list(self._history) if now_s - row[0] <= HISTORY_S]
        columns = {name: [rounded(values[at]) for _, values in rows] for at, name in enumerate(CHARTED)}
        return RecentValues(ago_s=[round(now_s - elapsed_s, 1) for elapsed_s, _ in rows], **columns)
