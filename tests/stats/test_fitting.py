import json
import math

import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS

from shaftline.stats.fitting import UnfittableError, fit_surface
from shaftline.stats.region import Region
from shaftline.stats.replicates import drift, repeatability, same_settings
from shaftline.stats.surface import Surface
from tests.support.trials import CENTRE, CORNERS, PAPER, PAPER_ORDER, STARS, paper

PLAN = np.array(PAPER_ORDER, dtype=float)


def design(settings):
    n, h = np.atleast_2d(settings).T
    return np.column_stack([np.ones_like(n), n, h, n * h, n**2, h**2])


@pytest.fixture
def missed():
    """Settings that a crew missed a little, fuel with scatter, and the fit to them."""
    rng = np.random.default_rng(3)
    settings = PLAN + rng.normal(0, (3, 0.4), PLAN.shape)
    fuel = paper("fuel_kg_h", *settings.T) + rng.normal(0, 1, 13)
    return settings, fuel, fit_surface(settings, fuel, Region.spanning(settings, PLAN), PAPER_ORDER)


@pytest.mark.parametrize(
    ("name", "at_centre", "at_top", "within"),
    [
        ("stw_knots", 9.02, 10.40, 0.005),
        ("engine_power_kw", 538.3, 918.8, 0.05),
        ("fuel_kg_h", 101.3, 168.9, 0.05),
    ],
)
def test_the_papers_surfaces_come_back_from_exact_points(name, at_centre, at_top, within):
    fit = fit_surface(PLAN, paper(name, *PLAN.T), groups=PAPER_ORDER)
    assert list(fit.coefficients.values()) == pytest.approx(PAPER[name], rel=1e-9)
    assert fit.region.step == pytest.approx([120.2, 14.14], abs=0.01)
    assert (fit.r2, fit.f, fit.lack_of_fit_p, fit.residual_sd) == (1, None, None, 0)
    surface = Surface.from_json(json.loads(json.dumps(fit.model_dump(), allow_nan=False)))
    assert surface.value([830, 1000], 80) == pytest.approx([at_centre, at_top], abs=within)


def test_the_papers_closed_form_is_least_squares_on_the_ideal_points():
    a = math.sqrt(2)
    n, h = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1), (a, 0), (-a, 0), (0, a), (0, -a), *[(0, 0)] * 5]).T
    z = np.random.default_rng(1).normal(100, 20, 13)
    d, e, f, g, squares = 0.2, -0.1, 0.14375, 0.01875, n**2 @ z + h**2 @ z
    closed = [d * z.sum() + e * squares, n @ z / 8, h @ z / 8, n * h @ z / 4]
    closed += [(f - g) * (x**2 @ z) + g * squares + e * z.sum() for x in (n, h)]
    fit = fit_surface(np.column_stack([830 + 120.2 * n, 80 + 14.14 * h]), z)
    assert list(fit.coded_coefficients.values()) == pytest.approx(closed)


def test_statsmodels_agrees(missed):
    settings, fuel, fit = missed
    theirs = OLS(fuel, design(settings)).fit(method="qr")
    assert list(fit.coefficients.values()) == pytest.approx(theirs.params)
    assert list(fit.standard_errors.values()) == pytest.approx(theirs.bse)
    assert [fit.r2, fit.f, fit.p] == pytest.approx(
        [theirs.rsquared, theirs.fvalue, theirs.f_pvalue], abs=0, rel=1e-6
    )
    intervals = theirs.get_prediction().summary_frame()
    for ours, upper in (("confidence", "mean_ci_upper"), ("prediction", "obs_ci_upper")):
        assert [row.fitted + getattr(row, ours) for row in fit.residuals] == pytest.approx(
            list(intervals[upper])
        )
    contrast = theirs.t_test(design([739, 96]) - design(CENTRE))
    assert Surface.of(fit).difference_u((739, 96), CENTRE).random == pytest.approx(contrast.sd.item())


def test_pure_error_is_taken_about_the_fitted_slope(missed):
    settings, fuel, fit = missed
    lack, pure = fit.anova[2:]
    centre = OLS(fuel, design(settings)).fit().resid[8:]
    assert (lack.degrees_of_freedom, pure.degrees_of_freedom) == (3, 4)
    assert pure.mean_square == pytest.approx(centre.var(ddof=1))


def test_lack_of_fit_is_the_test_against_one_mean_a_setting():
    values = (
        paper("fuel_kg_h", *PLAN.T)
        + np.random.default_rng(2).normal(0, 1, 13)
        + ((PLAN[:, 0] - 830) / 90) ** 3
    )
    one_mean_each = np.eye(9)[[*range(9), 8, 8, 8, 8]]
    _, p, _ = OLS(values, one_mean_each).fit().compare_f_test(OLS(values, design(PLAN)).fit())
    assert fit_surface(PLAN, values, groups=PAPER_ORDER).lack_of_fit_p == pytest.approx(p)


def test_gradient_is_that_of_the_polynomial():
    _, a1, a2, a12, a11, a22 = PAPER["fuel_kg_h"]
    surface = Surface.of(fit_surface(PLAN, paper("fuel_kg_h", *PLAN.T)))
    assert surface.gradient(700, 90) == pytest.approx(
        (a1 + a12 * 90 + 1400 * a11, a2 + a12 * 700 + 180 * a22)
    )


def test_a_common_error_scales_a_difference_and_does_not_average_down():
    fuel = paper("fuel_kg_h", *PLAN.T)
    surface = Surface.of(fit_surface(PLAN, fuel, common={"meter": 0.01 * fuel}))
    assert surface.uncertainty(*CENTRE).common == pytest.approx(1.013, abs=1e-3)
    assert surface.difference_u((1000, 80), CENTRE).common == pytest.approx(1.689 - 1.013, abs=1e-3)


def test_the_region_is_the_circle_and_ends_where_the_trial_did():
    whole, cut = Region.spanning(PLAN), Region.spanning(np.delete(PLAN, 4, axis=0), PLAN)
    assert whole.contains([1000, 830, 1000, 660], [80, 60, 100, 60]).tolist() == [True, True, False, False]
    assert cut.contains([950, 1000], 80).tolist() == [True, False]
    assert cut.contains(*cut.outline()).all()


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        (PAPER_ORDER[:6], "at least 7, and there are 6"),
        (CORNERS + [CENTRE] * 5, "three or more levels"),
        (CORNERS + STARS, "a centre point"),
        (STARS + [CENTRE] * 5, "varied separately"),
        ([(660 + 30 * step, 60 + 3.5 * step) for step in range(12)], "varied separately"),
        ([(660 + 30 * step, 80) for step in range(12)], "the same pitch"),
        ([(700,), (700,), (900,), (900,), (900,)], "three or more well separated"),
    ],
)
@pytest.mark.parametrize("miss", [0, 1])
def test_points_that_cannot_carry_a_quadratic_are_refused(settings, reason, miss):
    rows = np.array(settings, dtype=float)
    rows *= 1 + miss * np.random.default_rng(1).normal(0, 0.002, rows.shape)
    with pytest.raises(UnfittableError, match=reason):
        fit_surface(rows, np.arange(len(rows)))


def test_a_constant_has_no_r2():
    fit = fit_surface(PLAN, [7.3] * 13)
    assert (fit.r2, fit.f, fit.coded_coefficients["a0"]) == (None, None, pytest.approx(7.3))


def test_the_papers_repeatability():
    # Three values, one at the mean and two 2.081 from it, have the paper's variance.
    points = [104.98 + offset + np.array([-2.081, 0, 2.081]) for offset in np.linspace(-40, 40, 13)]
    found = repeatability(points)
    assert [found.variance, found.sd, found.pct] == pytest.approx([4.33, 2.08, 1.98], abs=0.005)
    assert found.degrees_of_freedom == 26
    assert repeatability([[1.0], [2.0]]) is None


def test_drift_is_the_slope_over_the_runs():
    times, residuals = np.array([0.0, 30, 60, 90, 120]), np.array([-0.21, -0.08, 0.01, 0.09, 0.19])
    theirs = OLS(residuals, np.column_stack([np.ones(5), times])).fit()
    expected = {
        "change": 120 * theirs.params[1],
        "u95": 60 * np.ptp(theirs.conf_int()[1]),
        "p": theirs.pvalues[1],
    }
    assert dict(drift(times, residuals)) == pytest.approx(expected)
    assert drift(times[:2], residuals[:2]) is None


def test_attempts_at_one_order_are_grouped_but_a_sweep_is_not(missed):
    assert same_settings(missed[0]) == [*range(9), 8, 8, 8, 8]
    assert same_settings(np.tile(np.arange(20.0), 2)[:, None]) == [*range(20)] * 2
