"""The fuels on board, and a change-over from one to another."""

from shaftline.acquisition.setup import FuelChange, load_fuel_changes, load_setup, save_fuel_change
from shaftline.errors import InputError
from shaftline.results import Result
from shaftline.settings.fuel import Grade
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.times import iso
from shaftline.trial.store import refuse_during_trial


class ListedFuelChange(Result):
    """A change-over."""

    time: str
    """ISO 8601."""
    grade: str


class GradeOnBoard(Result):
    """A fuel of the configuration."""

    name: str
    lcv_kj_kg: float | None
    density_15c_kg_m3: float | None
    co2_t_per_t: float | None
    """As stated, or else as is known for a grade of that name."""


class FuelOverview(Result):
    """The fuel in use with its stated properties, the fuels on board, and each change-over."""

    grade: str
    lcv_kj_kg: float | None
    density_15c_kg_m3: float | None
    metered_at_c: float | None
    co2_t_per_t: float | None
    changes: list[ListedFuelChange]
    """Oldest first."""
    grades: list[GradeOnBoard]


def known_grade(settings: Settings, grade: str) -> str:
    """Its name as the configuration spells it."""
    grade, grades = settings.fuel.spelling(grade), settings.fuel.all_grades
    if grade not in grades:
        raise InputError(
            f'the configuration has no grade "{grade}", only {", ".join(grades)}; '
            f"add [fuel.grades.{grade}] and restart the daemon"
        )
    return grade


def change_fuel(journal: Journal, settings: Settings, grade: str, time: float) -> None:
    """A change to the grade that is in use records nothing."""
    grade = known_grade(settings, grade)
    with journal.transaction():
        if grade != load_setup(journal, settings).grade_name:
            refuse_during_trial(journal, "a change of fuel")
            save_fuel_change(journal, FuelChange(time=time, grade=grade))


def fuel_overview(journal: Journal, settings: Settings) -> FuelOverview:
    setup = load_setup(journal, settings)
    return FuelOverview(
        grade=setup.grade_name,
        **setup.grade.model_dump(),
        changes=[
            ListedFuelChange(time=iso(each.time), grade=each.grade) for each in load_fuel_changes(journal)
        ],
        grades=[_on_board(settings, name, grade) for name, grade in settings.fuel.all_grades.items()],
    )


def _on_board(settings: Settings, name: str, grade: Grade) -> GradeOnBoard:
    return GradeOnBoard(
        name=name,
        lcv_kj_kg=grade.lcv_kj_kg,
        density_15c_kg_m3=grade.density_15c_kg_m3,
        co2_t_per_t=settings.fuel.co2_factor(name),
    )
