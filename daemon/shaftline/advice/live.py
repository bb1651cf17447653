"""The results that the running daemon's adviser gives."""

from collections.abc import Iterator

from shaftline.advice.best_setting import CombinatorCurve
from shaftline.advice.expected import ExpectedNow
from shaftline.advice.load_diagram import EnginePoint, LoadDiagram
from shaftline.advice.load_up.guide import LoadUpProgress
from shaftline.advice.saving import SavingAdvice
from shaftline.advice.taken_savings import TakenSaving
from shaftline.records import Record
from shaftline.results import Result
from shaftline.stats.contours import ContourChart


class LiveAdvice(SavingAdvice):
    """What the present setting costs, where each engine works, and the load-up under way."""

    time: float | None
    """Of the last frame, in Unix seconds."""
    trial: str | None
    """The trial that the saving is read from."""
    source: str | None
    """What the saving is read from, in words: that trial, or her own sailing."""
    taken: TakenSaving | None
    """While the levers stay at a setting that was advised."""
    expected: ExpectedNow
    """The power and fuel that she usually needs for this speed, beside those measured."""
    working_points: dict[str, EnginePoint | None]
    """By shaft. Null unless the engine is known to turn."""
    load_up: LoadUpProgress | None
    """The guided load-up that is running, or the last one."""

    def records(self, time: float) -> Iterator[Record]:
        """The rows of the `advice` measurement."""
        fields: dict[str, float | str] = {"reason": self.reason or "There is a better setting."}
        if self.saving and self.best:
            fields |= {f"saving_{name}": value for name, value in self.saving if name != "text"}
            fields |= {
                f"best_{name}": getattr(self.best, name) for name in ("engine_rpm", "pitch_pct", "fuel_kg_h")
            }
        if self.source:
            yield Record("advice", time, {"topic": "saving"}, fields)
        if compared := self.expected.fields():
            yield Record("advice", time, {"topic": "expected"}, compared)
        for shaft, point in self.working_points.items():
            if point:
                numbers = {name: float(value) for name, value in point if isinstance(value, float | bool)}
                yield Record("advice", time, {"topic": "working_point", "shaft": shaft}, numbers)


class ChartedCurve(CombinatorCurve):
    """The setting of least fuel for every speed, with the characteristic to draw it on."""

    chart: ContourChart | None
    """Null for a fixed pitch."""


class LiveDiagram(LoadDiagram):
    """An engine's load diagram, with its present working point and where that has been."""

    trail: list[tuple[float, float, float]]
    """Unix seconds, engine rpm and engine power in kW, every 5 s of the last half hour."""


class LiveDiagrams(Result):
    """The load diagram of every engine."""

    shafts: dict[str, LiveDiagram]
