"""9.3: the gas that is entered into the corrector, and the K that it is held against."""

from dataclasses import dataclass

from instruments.channel_lists import ek270 as channels
from poverka import (
    AbsolutePressure,
    Channel,
    Instrument,
    Number,
    Operator,
    Percent,
    Temperature,
    Text,
    Verification,
    relative_error,
)
from poverka.metrology import gas
from procedures.ek270 import appendix, limits
from procedures.ek270.options import Ek270Options
from procedures.ek270.passport import Ek270Passport
from procedures.ek270.points import ControlPoint

_STEP = 1e-5
_STAND_IN = Text("GERG-2008", "GERG-2008")
_ENTERED = Text("введён поверителем", "entered by the verifier")


@dataclass(frozen=True)
class GasData:
    passport: Ek270Passport
    options: Ek270Options
    operator: Operator
    verification: Verification

    def enter_into(self, corrector: Instrument) -> None:
        """Table 4 or 5, or the constant, until the operation ends."""
        if self.passport.constant_k is not None:
            corrector.borrow(channels.CONSTANT_K, self.passport.constant_k)
        elif self.passport.k_method == "gost30319.2":
            test_gas = appendix.DENSITY_GAS
            corrector.borrow(channels.FRACTIONS["carbon_dioxide"], test_gas.carbon_dioxide)
            corrector.borrow(channels.FRACTIONS["nitrogen"], test_gas.nitrogen)
            corrector.borrow(channels.BASE_DENSITY, test_gas.density)
        else:
            # Table 5 sums to 100 %, so whatever else the owner's gas has must go.
            for name, channel in channels.FRACTIONS.items():
                corrector.borrow(channel, appendix.COMPOSITION.fractions.get(name, Percent(0, "%")))

    def calculated_k(self, pressure: AbsolutePressure, temperature: Temperature) -> Number:
        if self.passport.constant_k is not None:
            return self.passport.constant_k
        by_density = self.passport.k_method == "gost30319.2"
        if temperature < gas.COLDEST:
            mixture = appendix.DENSITY_GAS_COMPOSITION if by_density else appendix.COMPOSITION
            return gas.k_gerg2008(mixture, pressure, temperature)
        if by_density:
            return gas.k_gost30319_2(appendix.DENSITY_GAS, pressure, temperature)
        return gas.k_gost30319_3(appendix.COMPOSITION, pressure, temperature)

    def calculated_c(self, pressure: AbsolutePressure, temperature: Temperature) -> Number:
        """Formula (5) with the calculated K."""
        k = self.calculated_k(pressure, temperature)
        return gas.conversion_factor(pressure, temperature, k)

    def sensitivities(
        self, pressure: AbsolutePressure, temperature: Temperature
    ) -> tuple[float, float]:
        """By how many per cent C of formula (5) moves for one per cent of p, and of T."""
        # Each step stays within one method of K: down in pressure, and away from 250 K.
        dp, dt = -_STEP, -_STEP if temperature < gas.COLDEST else _STEP
        here = self.calculated_c(pressure, temperature)
        return (
            (self.calculated_c(pressure * (1 + dp), temperature) / here - 1) / dp,
            (self.calculated_c(pressure, temperature * (1 + dt)) / here - 1) / dt,
        )

    def k(
        self, point: ControlPoint, pressure: AbsolutePressure, temperature: Temperature
    ) -> tuple[Number, Text]:
        """K at the measured pressure and temperature, and where it comes from."""
        calculated = self.calculated_k(pressure, temperature)
        if self.passport.k_method == "constant" or temperature >= gas.COLDEST:
            return calculated, channels.K_METHOD.choices[self.passport.k_method]
        if self.options.cold_k == "entered":
            k, source = self._entered_k(calculated, pressure, temperature), _ENTERED
        else:
            k, source = calculated, _STAND_IN
            self.verification.note(
                Text(
                    "Ниже 250 К коэффициент K рассчитан по GERG-2008 вместо ГОСТ Р 70927-2023.",
                    "Below 250 K, K is by GERG-2008, as a stand-in for GOST R 70927-2023.",
                )
            )
        self._compare_with_appendix(point)
        return k, source

    def _entered_k(
        self, estimate: Number, pressure: AbsolutePressure, temperature: Temperature
    ) -> Number:
        label = Text(
            "K по ГОСТ Р 70927 («Расходомер ИСО») при {p} и {t}",
            "K by GOST R 70927 ('Расходомер ИСО') at {p} and {t}",
        ).format(p=pressure, t=temperature.in_unit("K"))

        def plausible(k: Number) -> bool:
            return abs(relative_error(k, estimate)) <= limits.ALGORITHM_LIMIT

        k = self.operator.ask(Channel("entered_k", Number, label), plausible=plausible)
        if not plausible(k):
            # It moves δC by as much, so whoever signs the protocol must see it.
            text = Text(
                "Введённый K = {k} расходится с GERG-2008 ({estimate}) более чем на {limit}.",
                "The entered K = {k} is more than {limit} from that of GERG-2008, {estimate}.",
            )
            self.verification.note(
                text.format(k=k, estimate=estimate.rounded(6), limit=limits.ALGORITHM_LIMIT)
            )
        return k

    def _compare_with_appendix(self, point: ControlPoint) -> None:
        printed = appendix.tabulated_k(self.passport.k_method, point.pressure, point.temperature)
        if printed is None:
            return
        own = self.calculated_k(point.pressure, point.temperature)
        text = Text(
            "При {p} и {t} приложение А даёт K = {printed}, а GERG-2008 — {own}.",
            "At {p} and {t} appendix А gives K = {printed}, and GERG-2008 gives {own}.",
        )
        self.verification.note(
            text.format(
                p=point.pressure,
                t=point.temperature.in_unit("K"),
                printed=printed,
                own=round(own.value, 6),
            )
        )
