"""Service parameters in the terminal, whether measured or predicted."""

from itertools import pairwise
from typing import Annotated

import typer

from shaftline.cli.common import console, print_table
from shaftline.performance.service_parameters import LABELS, SEA_MARGIN, Histogram, ServiceParameters
from shaftline.wording import fixed

BAR_COLUMNS = 40

DaysOption = Annotated[
    float | None, typer.Option(min=0.01, max=36_500, help="This many, back from the end of the record.")
]


def print_heading(title: str, simulated: bool) -> None:
    console.print(("SIMULATED: " if simulated else "") + title, style="bold")


def print_service_parameters(result: ServiceParameters) -> None:
    rows = [
        (kind.label, fixed(mean, kind.decimals), kind.unit, f"{100 * (result.known_share[name] or 0):.1f}")
        for name, mean in result.means.items()
        if (kind := LABELS.get(name)) and mean is not None
    ]
    print_table("Means", ["Quantity", "Mean", "Unit", "Known for, % of the time"], rows)
    for name in ("stw_knots", "engine_rpm", "engine_power_kw"):
        if name in result.histograms:
            _print_histogram(name, result.histograms[name])
    if (share := result.ordered_speed_share) is not None:
        console.print(f"The ordered speed is kept for {100 * share:.1f} % of the time.")
    if point := result.working_point:
        console.print(
            f"Mean working point: {point.engine_power_kw:.0f} kW at {point.stw_knots:.2f} knots.\n"
            f"The same speeds take {point.calm_power_kw:.0f} kW in calm water, "
            f"and {point.margin_power_kw:.0f} kW with a {100 * SEA_MARGIN:.0f} % margin.\n"
            f"The sea margin is {point.sea_margin_pct:.1f} %."
        )


def _print_histogram(name: str, histogram: Histogram) -> None:
    kind, shares = LABELS[name], histogram.shares
    console.print(f"{kind.label}, {kind.unit}", style="bold")
    for (low, high), share in zip(pairwise(histogram.edges), shares, strict=True):
        if share >= 0.0005:
            bar = "█" * round(BAR_COLUMNS * share / max(shares))
            console.print(f"{low:8g} to {high:<8g}{100 * share:6.1f} % {bar}")
    console.print()
