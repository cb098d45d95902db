"""An operator who does what a prompt says to the bench model, and types what the model shows."""

from datetime import datetime

from poverka.numbers import format_number
from poverka.operator.prompt import Answerer, Display, Prompt
from poverka.quantity import Quantity
from poverka.simulation.emulator import Device
from poverka.simulation.simulated_bench import SLIP_IN_FILE, SimulatedBench
from poverka.text import Text

_SECONDS_PER_PROMPT = 5.0
# The framework's own questions. The model is the bench that the papers describe.
_STOCK_ANSWERS = {"kind": "periodic", "verifier": "—"} | dict.fromkeys(
    ("sure", "identity", "recover", "undisturbed", "readings_file"), "yes"
)


class _Eyes:
    def __init__(self, rig: SimulatedBench) -> None:
        self.read_displays_agree = rig.model.read_displays_agree
        self.read_connected = lambda: True
        self.read_papers_agree = lambda: SLIP_IN_FILE.name not in rig.model.faults


class SimulatedOperator:
    def __init__(self, rig: SimulatedBench) -> None:
        self._rig = rig
        self._person = Device(rig.model.person(), _Eyes(rig))
        self._noted = ""

    def answer(self, prompt: Prompt) -> str:
        if prompt.instrument is None and prompt.key in _STOCK_ANSWERS:
            return _STOCK_ANSWERS[prompt.key]
        self._rig.model.clock.sleep(_SECONDS_PER_PROMPT)
        device = self._rig.device(prompt.instrument) if prompt.instrument else self._person
        if prompt.kind != "instruction":
            if not prompt.repeat:
                self._noted = _as_typed(device.read(prompt.key), prompt.unit)
            return self._noted
        if prompt.value is None:
            device.do(prompt.key)
        else:
            device.set(prompt.key, prompt.value)
        return ""


class Trainee:
    """A person at a simulated bench: they are told what it shows, and give the answers."""

    def __init__(self, simulated: SimulatedOperator, person: Answerer, display: Display) -> None:
        self._simulated, self._person, self._display = simulated, person, display

    def answer(self, prompt: Prompt) -> str:
        if prompt.kind == "instruction":
            self._person.answer(prompt)
            return self._simulated.answer(prompt)
        if prompt.instrument or prompt.key not in _STOCK_ANSWERS:
            shows = self._simulated.answer(prompt)
            hint = Text("(на стенде: {shows})", "(the bench shows: {shows})")
            self._display.say(hint.format(shows=prompt.choices.get(shows, shows)))
        return self._person.answer(prompt)


def _as_typed(value: object, unit: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Quantity):
        return format_number(value.to(unit), "ru").replace("−", "-")
    if isinstance(value, datetime):
        return f"{value:%d.%m.%Y %H:%M}"
    return str(value)
