"""Fitted surfaces, worded for the terminal."""

import textwrap
from collections.abc import Mapping

from shaftline.cli.common import console, print_table
from shaftline.reports.result_tables import centre_table, named, quality_table
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.trial.display import equation


def print_surfaces(surfaces: Mapping[str, SurfaceFit]) -> None:
    region = next(iter(surfaces.values())).region
    ranges = [
        f"{factor} from {low:.4g} to {high:.4g} {unit}"
        for (factor, unit), (low, high) in zip((("n", "rpm"), ("H", "%")), region.bounds, strict=False)
    ]
    shape = "for" if region.fixed_pitch else "inside the ellipse with"
    console.print(f"The surfaces hold {shape} {' and '.join(ranges)}.\n")
    for name, surface in surfaces.items():
        over = "" if surface.factors[0] == "engine_rpm" else " (n is the reduced speed)"
        console.print(f"{named(name)}{over}", style="bold")
        console.print(textwrap.fill(equation(surface), 78, initial_indent="  ", subsequent_indent="  "))
    console.print()
    for table in (centre_table(surfaces), quality_table(surfaces)):
        print_table(table.title, table.headers, table.rows)
