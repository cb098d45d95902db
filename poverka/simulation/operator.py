"""An operator who does what a prompt says to the bench model, and types what the model shows."""

from datetime import datetime

from poverka.numbers import format_number
from poverka.operator.answers import is_a_row
from poverka.operator.back import is_back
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
        self._noted: dict[tuple[str | None, str], str] = {}

    def answer(self, prompt: Prompt) -> str:
        if prompt.instrument is None and prompt.key in _STOCK_ANSWERS:
            return _STOCK_ANSWERS[prompt.key]
        self._rig.model.clock.sleep(_SECONDS_PER_PROMPT)
        device = self._rig.device(prompt.instrument) if prompt.instrument else self._person
        if prompt.kind != "instruction":
            place = prompt.instrument, prompt.key
            if not (prompt.repeat and place in self._noted):
                self._noted[place] = _as_typed(device.read(prompt.key), prompt.unit)
            return self._noted[place]
        if prompt.value is None:
            device.do(prompt.key)
        else:
            device.set(prompt.key, prompt.value)
        return ""


class Trainee:
    """A person at a simulated bench: they are told what it shows, and give the answers."""

    def __init__(self, simulated: SimulatedOperator, person: Answerer, display: Display) -> None:
        self._simulated, self._person, self._display = simulated, person, display
        #: What they were told of the values of a form that are still to come.
        self._told: list[tuple[Text, str]] = []
        #: What comes from a log or a table is the same when it is asked for again.
        self._on_paper: dict[Text, str] = {}

    def answer(self, prompt: Prompt) -> str:
        told, self._told = self._told, []
        if prompt.kind == "instruction":
            if is_back(answer := self._person.answer(prompt)):
                return answer
            self._on_paper.clear()
            return self._simulated.answer(prompt)
        if not prompt.instrument and prompt.key in _STOCK_ANSWERS:
            return self._person.answer(prompt)
        fields = [prompt, *prompt.following]
        if [text for text, _ in told] != [field.text for field in fields]:
            told = [(field.text, self._shown(field)) for field in fields]
        shown = (f.choices.get(shows, shows) for f, (_, shows) in zip(fields, told, strict=True))
        hint = Text("(на стенде: {shows})", "(the bench shows: {shows})")
        self._display.say(hint.format(shows=Text.join("; ", shown)))
        answer = self._person.answer(prompt)
        self._told = [] if is_back(answer) or is_a_row(answer) else told[1:]
        return answer

    def _shown(self, prompt: Prompt) -> str:
        if prompt.instrument or prompt.kind != "value":
            return self._simulated.answer(prompt)
        if prompt.text not in self._on_paper:
            self._on_paper[prompt.text] = self._simulated.answer(prompt)
        return self._on_paper[prompt.text]


def _as_typed(value: object, unit: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Quantity):
        return format_number(value.to(unit), "ru").replace("−", "-")
    if isinstance(value, datetime):
        return f"{value:%d.%m.%Y %H:%M}"
    return str(value)
