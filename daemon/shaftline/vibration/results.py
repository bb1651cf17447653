"""What the vibration analysis reports. A stress is an amplitude: half the range, in MPa at the gauge."""

from shaftline.results import Result


class OrderAmplitude(Result):
    """One order of the shaft's speed."""

    order: float
    """Cycles for a turn of the shaft."""
    source: str
    """What excites it, in words."""
    frequency_hz: float
    stress_mpa: float | None
    torque_knm: float | None
    u95_mpa: float | None
    reason: str | None
    """Why it is refused."""


class ShaftVibration(Result):
    """The last few turns of one shaft, or why they cannot be analysed."""

    reason: str | None = None
    engine_rpm: float | None = None
    """As the vibration itself shows it, where that is clear."""
    rpm_per_s: float | None = None
    mean_torque_knm: float | None = None
    stress_mpa: float | None = None
    """Of all that the stream carries together."""
    continuous_limit_mpa: float | None = None
    transient_limit_mpa: float | None = None
    orders: tuple[OrderAmplitude, ...] = ()
    grown: tuple[str, ...] = ()
    """The low orders that are far above their usual size, in words."""


class LiveVibration(Result):
    """Torsional vibration now."""

    shafts: dict[str, ShaftVibration]


class RunListing(Result):
    """A run-up or run-down that was recorded."""

    id: str
    shaft: str
    time: float
    """Of its start, in Unix seconds."""
    from_rpm: float
    to_rpm: float


class SpeedSweep(RunListing):
    """Its measurements, as columns."""

    engine_rpm: list[float]
    rpm_per_s: list[float]
    stress_mpa: list[float]
    orders: list[float]
    sources: list[str]
    orders_mpa: list[list[float | None]]
    """A column for each of `orders`. Null where the stream could not carry it."""
    gear_ratio: float


class Critical(Result):
    """An engine speed at which an order meets a natural frequency of the shaft line."""

    engine_rpm: float
    u95_rpm: float
    order: float
    source: str
    frequency_hz: float
    stress_mpa: float
    """Of that order, as it was passed. Dwelling there gives more."""
    barred_rpm: tuple[float, float] | None
    """The barred range that holds it."""
    text: str


class Campbell(Result):
    """The orders against engine speed in one run, with the criticals beside the barred ranges."""

    simulated: bool
    run: SpeedSweep
    criticals: list[Critical]
    barred_rpm: list[tuple[float, float]]
    continuous_limit: list[tuple[float, float]]
    transient_limit: list[tuple[float, float]]
    notes: list[str]
    runs: list[RunListing]
    """All that are kept, newest first."""
