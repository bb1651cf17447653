"""A trial's legs: the spells that were sailed on one course."""

from collections.abc import Sequence

from shaftline.stats.means import turn_deg
from shaftline.trial.record import Repetition, Trial

NEW_LEG_DEG = 30


def course_deg(repetition: Repetition) -> float | None:
    return repetition.means.get("heading_deg", repetition.means.get("course_deg"))


def leg_numbers(repetitions: Sequence[Repetition]) -> list[int]:
    """From 1. Repetitions within 30° of a course that was sailed before belong to that leg."""
    courses: list[float] = []
    numbers: list[int] = []
    for repetition in repetitions:
        if (course := course_deg(repetition)) is None:
            numbers.append(numbers[-1] if numbers else 1)
            continue
        if all(abs(turn_deg(course, other)) > NEW_LEG_DEG for other in courses):
            courses.append(course)
        numbers.append(1 + int(abs(turn_deg(courses, course)).argmin()))
    return numbers


def turn_advice(trial: Trial) -> str | None:
    """Half-way through a trial that has had one course, the advice to sail the rest on the reciprocal."""
    if len(trial.plan) < 4 or len(trial.points) != len(trial.plan) // 2:
        return None
    repetitions = [point.repetitions[-1] for point in trial.points]
    if max(leg_numbers(repetitions)) > 1:
        return None
    course = course_deg(repetitions[-1])
    back = "the reciprocal course" if course is None else f"{round(course + 180) % 360:03d}°"
    return (
        f"Half-way. If the passage allows, ask the bridge to turn to {back} now: sailing out and back "
        "measures the weather's effect and checks the log."
    )
