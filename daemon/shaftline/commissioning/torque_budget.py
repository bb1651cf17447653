"""What a shaft's torque will be good for, as set-up shows it."""

from shaftline.reports.result_tables import budget_advice
from shaftline.results import Result
from shaftline.settings.shaft import Shaft
from shaftline.trial.budget import ShaftBudget, shaft_budget
from shaftline.trial.display import BudgetText, budget_text

UNKNOWN_MODULUS = (
    "The power meter's shear modulus is not known, so its torque is taken as it comes. Two usual values are "
    "3.6 % apart, and so may be its power and another instrument's."
)


class SetupBudget(Result):
    """A shaft's torque budget at rated power."""

    budget: ShaftBudget
    text: BudgetText
    advice: str
    cautions: list[str]


def budgets(shafts: list[Shaft]) -> list[SetupBudget]:
    """For a worker."""
    return [
        SetupBudget(
            budget=budget, text=budget_text(budget), advice=budget_advice(budget), cautions=_cautions(shaft)
        )
        for shaft in shafts
        for budget in [shaft_budget(shaft)]
    ]


def _cautions(shaft: Shaft) -> list[str]:
    if shaft.torque_gauge:
        return []
    if not (assumed := shaft.torque_meter.assumed_modulus_gpa):
        return [UNKNOWN_MODULUS]
    if (modulus := shaft.shear_modulus_gpa.value) == assumed:
        return []
    return [
        f"Shaftline's torque and power will be {abs(100 * (modulus / assumed - 1)):.1f} % "
        f"{'above' if modulus > assumed else 'below'} the meter's display, as they are converted from "
        f"{assumed:g} to {modulus:g} GPa."
    ]
