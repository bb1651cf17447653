"""A frame as the API gives it."""

from collections.abc import Mapping
from typing import Self

from pydantic import ConfigDict

from shaftline.frame import Frame, Section, combine_shafts
from shaftline.results import Result
from shaftline.times import iso, parse_time
from shaftline.wording import plus_minus

COVERAGE_FACTOR = 2


class SectionView(Result):
    """Each quantity as a number, or null where it is missing; and as text, labels such as `calibration`."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, float | str | None]

    missing: dict[str, str]
    """The reason for each quantity that is null."""

    @classmethod
    def of(cls, section: Section) -> Self:
        values = {name: rounded(value) for name, value in section.values.items()}
        return cls(**values | dict.fromkeys(section.missing) | section.labels, missing=section.missing)

    def section(self) -> Section:
        fields = self.__pydantic_extra__.items()
        values = {name: value for name, value in fields if isinstance(value, float)}
        return Section(values, self.missing, {name: text for name, text in fields if isinstance(text, str)})


class LiveFrame(Result):
    """The latest frame."""

    ship: str
    """Her name."""
    simulated: bool
    time: str | None
    """ISO 8601. Null when there is no fresh frame; the sections are then empty."""
    navigation: SectionView
    shafts: dict[str, SectionView]
    """By the shaft's name."""
    plant: SectionView
    """The shafts taken as one: sums of power, thrust and fuel, and means of the rest."""
    torque_text: str | None = None
    """The plant's torque in kN·m with its 95 % interval, rounded, such as "24.31 ± 0.52"."""

    @classmethod
    def of(cls, frame: Frame | None, ship: str, *, simulated: bool) -> Self:
        shafts = frame.shafts if frame else {}
        plant = _plant(shafts)
        return cls(
            ship=ship,
            simulated=simulated,
            time=iso(frame.time) if frame else None,
            navigation=SectionView.of(frame.ship if frame else Section()),
            shafts={name: SectionView.of(shaft) for name, shaft in shafts.items()},
            plant=SectionView.of(plant),
            torque_text=_torque_text(plant.values),
        )

    def frame(self) -> Frame | None:
        if self.time is None:
            return None
        time, shafts = parse_time(self.time), {name: shaft.section() for name, shaft in self.shafts.items()}
        return Frame(time, self.navigation.section(), shafts, time)


def rounded(value: float | None) -> float | None:
    """To the journal's seven digits."""
    return None if value is None else float(f"{value:.7g}")


def _torque_text(values: Mapping[str, float]) -> str | None:
    if "torque_knm" not in values:
        return None
    return plus_minus(values["torque_knm"], COVERAGE_FACTOR * values.get("torque_u_knm", 0), "torque_knm")


def _plant(shafts: Mapping[str, Section]) -> Section:
    """A quantity that one shaft lacks is missing for the plant, and the reason names that shaft."""
    missing = {
        quantity: f"{name}: {reason}" if len(shafts) > 1 else reason
        for name, shaft in shafts.items()
        for quantity, reason in shaft.missing.items()
    }
    return Section(combine_shafts([shaft.values for shaft in shafts.values()]), missing)
