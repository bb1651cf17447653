"""Physical constants, and the least depth that counts as deep water."""

import math

GRAVITY_M_S2 = 9.80665
M_S_PER_KNOT = 1852 / 3600
SEA_WATER_KG_M3 = 1025.0


def least_depth_m(beam_m: float | None, draught_m: float | None, speed_knots: float) -> float:
    """The depth below which the bottom slows a ship: max(3·√(B·T), 2.75·V²/g), in m with V in m/s.

    For displacement ships, as in ISO 19030-2, which was not read in the original. Without beam and draught,
    only the speed's term is used.
    """
    for_hull = 3 * math.sqrt(beam_m * draught_m) if beam_m and draught_m else 0
    return max(for_hull, 2.75 * (speed_knots * M_S_PER_KNOT) ** 2 / GRAVITY_M_S2)
