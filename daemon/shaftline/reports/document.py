"""A report's content, apart from its form: HTML, PDF and the terminal all show these parts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, slots=True)
class Text:
    text: str
    small: bool = False


@dataclass(frozen=True, slots=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True, slots=True)
class Verdict:
    text: str
    sound: bool


@dataclass(frozen=True, slots=True)
class Headlines:
    figures: Sequence[tuple[str, str, str]]
    """Each a label, a value, and its uncertainty."""


@dataclass(frozen=True, slots=True)
class ReportTable:
    title: str
    headers: Sequence[str]
    """A line break sets off the unit. A table of facts has no headers."""
    rows: Sequence[Sequence[str]]
    text_columns: tuple[int, ...] = (0,)
    """These are aligned left; the others hold numbers."""


@dataclass(frozen=True, slots=True)
class Chart:
    figure: "Figure"
    caption: str


@dataclass(frozen=True, slots=True)
class Group:
    """Parts that stay on one page, under a title."""

    title: str
    parts: Sequence["Part"]


Part = Text | Bullets | Verdict | Headlines | ReportTable | Chart | Group


@dataclass(frozen=True, slots=True)
class ReportSection:
    heading: str
    parts: Sequence[Part]
    new_page: bool = False


@dataclass(frozen=True, slots=True)
class Document:
    title: str
    subtitle: str
    banner: str
    """Shown on every page. Empty for measured data."""
    footer: str
    sections: Sequence[ReportSection]
