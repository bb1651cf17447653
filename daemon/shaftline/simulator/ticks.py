"""What a daemon and a simulated ship in another process tell each other, as one line of JSON each way."""

from pydantic import BaseModel

from shaftline.simulator.helm import HelmChange, HelmState


class Tick(BaseModel):
    utc: float | None = None
    """She sails one second, and her instruments report at this time. Without it she only answers."""
    trial: str | None = None
    order: tuple[int, float, float | None] | None = None
    """The point's number, rpm and pitch."""
    change: HelmChange | None = None


class TickAnswer(BaseModel):
    helm: HelmState
    streams: list[str]
    """The links on which she has just sent something."""
