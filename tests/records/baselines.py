"""What an analyst would fit in ten minutes. Each takes columns to learn from and to predict for."""

import numpy as np
import statsmodels.api as sm


def features(rows, drives):
    """Logarithms of the drives and the draught, and the weather. An unknown value is the median."""
    wind = rows["true_wind_m_s"]
    columns = [*(np.log(rows[name]) for name in (*drives, "draught_m")), wind**2]
    if "heading_deg" in rows:
        columns.append(wind**2 * np.cos(np.radians(rows["true_wind_direction_deg"] - rows["heading_deg"])))
    if "wave_height_m" in rows:
        columns.append(rows["wave_height_m"] ** 2)
    return np.column_stack([np.where(np.isnan(each), np.nanmedian(each), each) for each in columns])


def cubed(past, future, drives, target):
    return np.median(past[target] / past[drives[-1]] ** 3) * future[drives[-1]] ** 3


def robust_regression(past, future, drives, target):
    fit = sm.RLM(np.log(past[target]), sm.add_constant(features(past, drives))).fit()
    return np.exp(fit.predict(sm.add_constant(features(future, drives))))


def gradient_boosting(past, future, drives, target):
    from sklearn.ensemble import HistGradientBoostingRegressor

    fit = HistGradientBoostingRegressor(loss="absolute_error", random_state=0)
    return np.exp(fit.fit(features(past, drives), np.log(past[target])).predict(features(future, drives)))


BASELINES = {
    "cube law": cubed,
    "robust regression": robust_regression,
    "gradient boosting": gradient_boosting,
}
