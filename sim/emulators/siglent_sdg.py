"""A Siglent SDG, left on a free-running sine with its output off."""

from instruments.drivers.siglent_sdg import SiglentSdgSettings
from poverka import Frequency, Number, Quantity
from poverka.simulation import LineEmulator

_MOST_PULSES = 1_000_000
_UNITS = {"FRQ": "HZ", "AMPVRMS": "Vrms"}
_UNITS |= dict.fromkeys(("AMP", "OFST", "HLEV", "LLEV"), "V")
_UNITS |= dict.fromkeys(("PERI", "PRD", "DLAY"), "S")
_LONG_HEADERS = {"OUTP": "OUTPUT", "BSWV": "BASIC_WAVE", "BTWV": "BURSTWAVE"}


class SiglentSdgEmulator(LineEmulator[SiglentSdgSettings]):
    """Only the station's channel is wired to the bench, whose model may lack either mode."""

    reply_ending = "\n"

    def power_on(self) -> None:
        self._output = "OFF"
        self._carrier = {"WVTP": "SINE", "FRQ": "1000", "AMP": "4", "OFST": "0", "DUTY": "20"}
        self._burst = {"STATE": "OFF", "PRD": "0.01", "STPS": "0", "TRSR": "INT", "TRMD": "OFF"}
        self._burst |= {"TIME": "1", "DLAY": "5.21035e-07", "GATE_NCYC": "NCYC"}
        self._headers = "SHORT"
        self._busy_until = 0.0

    def answer(self, command: str) -> str | None:
        if command == "*IDN?":
            model = "SDG1032X" if self.settings.model == "SDG" else self.settings.model
            return f"Siglent Technologies,{model},{self.serial},1.01.01.33"
        header, _, argument = command.partition(" ")
        if header == "CHDR" and argument in ("SHORT", "LONG", "OFF"):
            self._headers = argument
        channel, _, name = header.partition(":")
        if channel != f"C{self.settings.channel}":
            return None
        if name.endswith("?"):
            return self._report(channel, name[:-1])
        was_running = self._runs_free()
        self._obey(name, *argument.partition(",")[::2])
        if self._runs_free() and not was_running:
            self._run_free()
        return None

    def _run_free(self) -> None:
        if self.device.can("do", "output_on"):
            self._tell("frequency", self._frequency())
            self.device.do("output_on")
        else:  # to a model that knows only bursts, an endless train is the longest one
            self._emit(_MOST_PULSES)

    def _obey(self, name: str, key: str, value: str) -> None:
        if name == "OUTP" and key in ("ON", "OFF"):
            self._output = key
            if key == "OFF":
                self.device.do("output_off")
        elif name == "BSWV" and key in self._carrier:
            self._carrier[key] = value
            if key == "FRQ":
                continuous = self._carrier["WVTP"] == "SQUARE" or self._runs_free()
                self._tell("frequency" if continuous else "pulse_frequency", self._frequency())
        elif name == "BTWV" and key == "STATE":
            self._burst[key], self._busy_until = value, 0.0
        elif name == "BTWV" and self._burst["STATE"] == "ON":
            self._obey_in_burst_mode(key, value)

    def _obey_in_burst_mode(self, key: str, value: str) -> None:
        if key == "TIME":
            self._burst[key] = str(min(int(value), _MOST_PULSES))
            self._tell("pulse_count", Number(int(self._burst[key])))
        elif key in self._burst:
            self._burst[key] = value
        elif key == "MTRIG" and self._armed() and self.clock.seconds() >= self._busy_until:
            count = int(self._burst["TIME"])
            self._busy_until = self.clock.seconds() + count / float(self._carrier["FRQ"])
            if self._output == "ON":
                self._emit(count)

    def _armed(self) -> bool:
        mode = self._burst
        return (mode["STATE"], mode["TRSR"], mode["GATE_NCYC"]) == ("ON", "MAN", "NCYC")

    def _runs_free(self) -> bool:
        repeats = self._burst["STATE"] == "OFF" or self._burst["TRSR"] == "INT"
        return self._output == "ON" and repeats

    def _emit(self, count: int) -> None:
        self._tell("pulse_frequency", self._frequency())
        self._tell("pulse_count", Number(count))
        if self.device.can("do", "burst"):
            self.device.do("burst")

    def _tell(self, name: str, value: Quantity) -> None:
        if self.device.can("set", name):
            self.device.set(name, value)

    def _frequency(self) -> Frequency:
        return Frequency(float(self._carrier["FRQ"]), "Hz")

    def _report(self, channel: str, name: str) -> str | None:
        if name == "OUTP":
            data = f"{self._output},LOAD,HZ,PLRT,NOR"
        elif name == "BSWV":
            data = self._pairs(self._wave())
        elif name != "BTWV":
            return None
        elif self._burst["STATE"] == "OFF":
            data = "STATE,OFF"
        else:
            carrier = {k: v for k, v in self._wave().items() if k not in ("PERI", "HLEV", "LLEV")}
            data = f"{self._pairs(self._burst)},CARR,{self._pairs(carrier)}"
        if self._headers == "OFF":
            return data
        return f"{channel}:{_LONG_HEADERS[name] if self._headers == 'LONG' else name} {data}"

    def _wave(self) -> dict[str, str]:
        """The carrier, with the figures that follow from it."""
        carrier = self._carrier
        peak, middle = float(carrier["AMP"]) / 2, float(carrier["OFST"])
        is_sine = carrier["WVTP"] == "SINE"
        return {
            "WVTP": carrier["WVTP"],
            "FRQ": carrier["FRQ"],
            "PERI": f"{1 / float(carrier['FRQ']):g}",
            "AMP": carrier["AMP"],
            "AMPVRMS": f"{peak * (0.707 if is_sine else 1):g}",
            "OFST": carrier["OFST"],
            "HLEV": f"{middle + peak:g}",
            "LLEV": f"{middle - peak:g}",
            **({} if carrier["WVTP"] == "PULSE" else {"PHSE": "0"}),
            **({} if is_sine else {"DUTY": carrier["DUTY"]}),
        }

    def _pairs(self, values: dict[str, str]) -> str:
        units = {} if self._headers == "OFF" else _UNITS
        return ",".join(f"{key},{value}{units.get(key, '')}" for key, value in values.items())
