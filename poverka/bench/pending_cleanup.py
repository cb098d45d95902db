"""What a killed run left undone: venting, switching off, putting the owner's settings back."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from poverka.bench.instrument import Instrument
from poverka.bench.safe_state import Duty
from poverka.bench.services import Services
from poverka.errors import BenchError
from poverka.journal.history import History
from poverka.journal.values import decode, sources_of
from poverka.quantity import Quantity
from poverka.text import Text


@dataclass(frozen=True)
class PendingCleanup:
    """Hands the duties to the safe state, which does them as it does any other."""

    services: Services
    instruments: Mapping[str, Instrument]

    def resume(self, history: History) -> None:
        for number, duty in history.duties.items():
            what = Text(**duty["what"])
            action = partial(self._do, what, decode(duty["plan"]))
            self.services.safety.take_over(Duty(what, action, "operation", number))

    def inherit(self, history: History) -> None:
        """From an earlier verification of the unit.

        They are journalled first, so that they pass on to the next run if this one is killed.
        """
        name, safety = history.folder.name if history.folder else "", self.services.safety
        whats = [Text(**duty["what"]) for duty in history.duties.values()]
        plans = [self._adopted(decode(duty["plan"]), name) for duty in history.duties.values()]
        for what, plan in zip(whats, plans, strict=True):
            safety.add(what, partial(self._do, what, plan), "operation", plan)
        self.services.journal.write("inherited", {"run": name})
        # The owner may have changed the settings since, and then the old ones are wrong.
        settings = [
            what for what, plan in zip(whats, plans, strict=True) if self._is_a_setting(plan)
        ]
        opening = Text(
            "Поверка {name} этого прибора оборвалась, не вернув его настроек:",
            "The verification {name} of this unit broke off before it put its settings back:",
        ).format(name=name)
        closing = Text("Вернуть их сейчас?", "Are they to be put back now?")
        question = Text.join("\n    ", [opening, *reversed(settings), closing])
        if settings and not self.services.operator.confirm("recover", question):
            for what in settings:
                safety.cancel(what)

    def _is_a_setting(self, plan: dict[str, Any] | None) -> bool:
        instrument = self.instruments.get(plan["role"]) if plan and "channel" in plan else None
        return instrument is not None and instrument._access.role.is_unit

    def _adopted(self, plan: dict[str, Any] | None, run: str) -> dict[str, Any] | None:
        """A setting as it was found becomes a reading of this run."""
        if not plan or "found" not in plan or plan["role"] not in self.instruments:
            return plan
        key, channel = self.instruments[plan["role"]]._access.wired.id, plan["channel"]
        source = Text(" (по журналу {run})", " (by the journal of {run})").format(run=run)
        value = plan["found"] if isinstance(plan["found"], Quantity) else str(plan["found"])
        labelled = replace(channel, label=channel.label + source)
        found = self.services.readings.add(key, labelled, value, typed=False)
        self.services.journal.write("change", {"instrument": key, "found": sources_of(found)[0]})
        return {**plan, "found": found}

    def _do(self, what: Text, plan: dict[str, Any] | None) -> None:
        cause: Text | str = ""
        if plan and plan["role"] in self.instruments:
            try:
                self._carry_out(plan)
                return
            except BenchError as error:
                cause = Text.of(" (") + error.message + ")"
        ask = Text("Сделайте вручную: {what}{cause}. Сделано?", "By hand: {what}{cause}. Done?")
        self.services.operator.require("recover", ask.format(what=what, cause=cause))

    def _carry_out(self, plan: dict[str, Any]) -> None:
        instrument = self.instruments[plan["role"]]
        if "action" in plan:
            instrument.do(plan["action"])
            return
        opening, closing = plan["lock"] or (None, None)
        try:
            if opening:
                instrument.do(opening)
            if "found" in plan:
                instrument._undoing.put_back(plan["channel"], plan["found"])
            else:
                instrument.set(plan["channel"], plan["value"])
        finally:
            if closing:
                instrument.do(closing)
