"""Air through critical nozzles, from gas dynamics. Flows are in m³/h, pressures in Pa."""

import math

_GAMMA = 1.4
# With its diffuser, a nozzle stays choked up to this ratio of outlet to inlet pressure.
_CHOKED_UP_TO = {True: 0.42, False: 0.82}


def _vapour_share(kelvins: float, per_cent: float, pascals: float) -> float:
    celsius = kelvins - 273.15
    return per_cent / 100 * 611.2 * math.exp(17.62 * celsius / (243.12 + celsius)) / pascals


def _sound_speed(kelvins: float, vapour: float) -> float:
    """Up to a constant. Vapour is lighter than air, and has more degrees of freedom."""
    return math.sqrt((_GAMMA - 0.08 * vapour) * kelvins / (28.96 - 10.95 * vapour))


def choked_flow(characteristic: float, kelvins: float, humidity: float) -> float:
    """At the inlet's pressure. It follows the speed of sound, and nothing downstream."""
    now = _sound_speed(kelvins, _vapour_share(kelvins, humidity, 101_325))
    return characteristic * now / _sound_speed(293.15, _vapour_share(293.15, 60, 101_325))


def choking(characteristic: float, inlet: float, outlet: float) -> float:
    """The share of the choked flow that passes: the ellipse of subsonic flow."""
    critical = _CHOKED_UP_TO[characteristic <= 1]
    beyond = max(outlet / inlet - critical, 0) / (1 - critical)
    return math.sqrt(max(1 - beyond**2, 0))


def widened(characteristic: float, supply: float | None) -> float:
    """Under pressure the boundary layer in the throat thins, as the root of Reynolds' number."""
    thickness: float = (0.003 if characteristic <= 1 else 0.022) / characteristic**0.25
    return characteristic * (1 + thickness * (1 - math.sqrt(101_325 / (supply or 101_325))))
