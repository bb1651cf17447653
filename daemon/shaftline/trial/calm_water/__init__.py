"""Reduces a trial to calm, deep water of 15 °C, and fits surfaces that suit the physics.

`runs` gathers the points, `weather` says what the day did to each, `fitting` fits surfaces and weather
together, and `reduction` makes the result. docs/calm-water.md has the formulas.
"""
