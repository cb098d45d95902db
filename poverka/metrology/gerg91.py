"""The GERG-91 mod. equation of ГОСТ 30319.2, on bare numbers. `gas` checks the inputs.

Formulas (20)–(43) of the 1996 edition. Density is in kg/m³ at standard conditions; nitrogen and
carbon dioxide are mole fractions, not per cent.
"""

import math

# Each term is a0 + a1·T + a2·T². The hydrocarbon's own coefficients are also quadratic in H.
_Quadratic = tuple[float, float, float]
_B1 = (
    (-0.425468, 2.865e-3, -4.62073e-6),
    # The 1996 text prints 8.8151e-9, but appendix А of the EK270 methodology needs the sixth digit.
    (8.77118e-4, -5.56281e-6, 8.81514e-9),
    (-8.24747e-7, 4.31436e-9, -6.08319e-12),
)
_B2 = (-0.1446, 7.4091e-4, -9.1195e-7)
_B23 = (-0.339693, 1.61176e-3, -2.04429e-6)
_B3 = (-0.86834, 4.0376e-3, -5.1657e-6)
_C1 = (
    (-0.302488, 1.95861e-3, -3.16302e-6),
    (6.46422e-4, -4.22876e-6, 6.88157e-9),
    (-3.32805e-7, 2.2316e-9, -3.67713e-12),
)
_C2 = (7.8498e-3, -3.9895e-5, 6.1187e-8)
_C3 = (2.0513e-3, 3.4888e-5, -8.3703e-8)
_C223 = (5.52066e-3, -1.68609e-5, 1.57169e-8)
_C233 = (3.58783e-3, 8.06674e-6, -3.25798e-8)


def standard_z(density: float, xa: float, xy: float) -> float:
    """zc by the standard's short formula. The equation of state would put K 0.003 % lower."""
    return 1 - (0.0741 * density - 0.006 - 0.063 * xa - 0.0575 * xy) ** 2


def hydrocarbon_molar_mass(density: float, xa: float, xy: float) -> float:
    """Me, kg/kmol: what is left of the gas without its nitrogen `xa` and carbon dioxide `xy`."""
    whole = 24.05525 * standard_z(density, xa, xy) * density
    return (whole - 28.0135 * xa - 44.01 * xy) / (1 - xa - xy)


def z(density: float, xa: float, xy: float, megapascals: float, kelvins: float) -> float | None:
    """The compressibility factor, or None where the equation gives no single gaseous state."""
    bm, cm = _virial_coefficients(density, xa, xy, kelvins)
    b = 1000 * megapascals / (2.7715 * kelvins)
    b0, c0 = b * bm, b**2 * cm
    a0, a1 = 1 + 1.5 * (b0 + c0), 1 + b0
    discriminant = a0**2 - a1**3
    if discriminant <= 0:
        return None
    # Either sign of the root gives the same z. That of A0 keeps A2 away from zero where A1 = 0.
    a2 = math.cbrt(a0 + math.copysign(math.sqrt(discriminant), a0))
    factor = (1 + a2 + a1 / a2) / 3
    # An isotherm with Bm² > 3·Cm has a loop, and a lone root past its middle is a liquid's.
    molar_density = b / (3 * factor)
    if bm**2 > 3 * cm and molar_density > -bm / (3 * cm):
        return None
    return factor


def _virial_coefficients(density: float, xa: float, xy: float, t: float) -> tuple[float, float]:
    """Bm, m³/kmol, and Cm, m⁶/kmol², of the mixture at `t` kelvins."""

    def at(term: _Quadratic) -> float:
        return term[0] + term[1] * t + term[2] * t**2

    xe = 1 - xa - xy
    h = 128.64 + 47.479 * hydrocarbon_molar_mass(density, xa, xy)
    b1 = sum(at(term) * h**power for power, term in enumerate(_B1))
    c1 = sum(at(term) * h**power for power, term in enumerate(_C1))
    b2, b3, c2, c3 = at(_B2), at(_B3), at(_C2), at(_C3)
    b_star = 0.72 + 1.875e-5 * (320 - t) ** 2
    c_star = 0.92 + 0.0013 * (t - 270)
    bm = (
        xe**2 * b1
        + xe * xa * b_star * (b1 + b2)
        - 1.73 * xe * xy * math.sqrt(b1 * b3)
        + xa**2 * b2
        + 2 * xa * xy * at(_B23)
        + xy**2 * b3
    )
    cm = (
        xe**3 * c1
        + 3 * xe**2 * xa * c_star * math.cbrt(c1**2 * c2)
        + 2.76 * xe**2 * xy * math.cbrt(c1**2 * c3)
        + 3 * xe * xa**2 * c_star * math.cbrt(c1 * c2**2)
        + 6.6 * xe * xa * xy * math.cbrt(c1 * c2 * c3)
        + 2.76 * xe * xy**2 * math.cbrt(c1 * c3**2)
        + xa**3 * c2
        + 3 * xa**2 * xy * at(_C223)
        + 3 * xa * xy**2 * at(_C233)
        + xy**3 * c3
    )
    return bm, cm
