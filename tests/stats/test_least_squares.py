import numpy as np
import pytest

from shaftline.stats.distributions import student_t95
from shaftline.stats.fitting import fit_surface
from shaftline.stats.least_squares import least_squares
from tests.support.trials import nist_rows


def test_nist_pontius_as_a_fixed_pitch_curve():
    y, x = nist_rows("Pontius").T
    fit = fit_surface(x[:, None], y)
    certified = {
        "a0": (0.673565789473684e-03, 0.107938612033077e-03),
        "a1": (0.732059160401003e-06, 0.157817399981659e-09),
        "a11": (-0.316081871345029e-14, 0.486652849992036e-16),
    }
    for term, expected in certified.items():
        found = fit.coefficients[term], fit.standard_errors[term]
        assert found == pytest.approx(expected, rel=1e-9, abs=0)
    assert fit.residual_sd == pytest.approx(0.205177424076185e-03, rel=1e-9)
    assert fit.r2 == pytest.approx(0.999999900178537, abs=1e-14)
    assert fit.f == pytest.approx(185330865.995752, rel=1e-9)


def test_nist_wampler1_is_exact():
    y, x = nist_rows("Wampler1").T
    fit = least_squares(np.vander(x, 6, increasing=True), y)
    assert fit.coefficients == pytest.approx(np.ones(6), rel=1e-8)
    assert fit.regression.sum_of_squares == pytest.approx(18814317208116.7, rel=1e-12)
    assert (fit.residual.sum_of_squares, fit.r2) == (0, 1)
    assert fit.regression.against(fit.residual).f is None


def test_students_factor_against_its_table():
    assert [student_t95(freedom) for freedom in (1, 7, 26)] == pytest.approx([12.706, 2.365, 2.056], abs=5e-4)
