"""Tables 4 to 6 of SPU-5 and UPRA: the standard, comparator and cell for a nozzle; the roles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from pydantic import Field

from instruments.channel_lists import bench as channels
from poverka import Channel, Flow, InputError, Need, Positive, Role, Settings, Text
from procedures.nozzle_rigs.passport import Nozzle
from procedures.nozzle_rigs.selection import sums

LOWEST_NOZZLE = Flow(0.0003, "m³/h")
# Table 3: the largest expanded uncertainty of ГЭТ 118-2017.
_LARGEST_UNCERTAINTY = 0.0011
_WIDEST_BRACKET = 0.10
# Reference nozzles are picked this far off, to bracket even a nozzle that is off its nominal flow.
_BEST_BRACKET = 0.05
# Any closer, and the comparator could not tell the reference from the nozzle.
_NARROWEST_BRACKET = 0.001


@dataclass(frozen=True)
class Place:
    """Where nozzles up to a flow, inclusive, are measured."""

    up_to: float
    role: str
    standard: str
    #: The cell of the piston calibrator, or else the comparators.
    cell: str | None = None
    comparators: str | None = None

    def text(self) -> Text:
        if self.cell:
            return Text.of(f"{self.standard}, SL-800-{self.cell}")
        return Text("{eu}, компаратор № {n}", "{eu}, comparator No. {n}").format(
            eu=self.standard, n=self.comparators
        )


_PLACES = (
    Place(0.03, "eu5_cell_10", "ЭУ-5", cell="10"),
    Place(1, "eu5_cell_44", "ЭУ-5", cell="44"),
    Place(6, "eu3", "ЭУ-3", comparators="1"),
    Place(20, "eu3", "ЭУ-3", comparators="2"),
    Place(60, "eu2", "ЭУ-2", comparators="4"),
    Place(200, "eu2", "ЭУ-2", comparators="4+5"),
    Place(400, "eu2", "ЭУ-2", comparators="4+5+6"),
    Place(600, "eu2", "ЭУ-2", comparators="4+5+6+7"),
    Place(800, "eu2", "ЭУ-2", comparators="4+5+6+7+8"),
    Place(2000, "eu2", "ЭУ-2", comparators="4+5+6+7+8+9"),
)


def place_for(flow: Flow) -> Place:
    for place in _PLACES:
        if LOWEST_NOZZLE <= flow <= Flow(place.up_to, "m³/h"):
            return place
    raise InputError(
        "{flow}: по таблице 4 сопла калибруют от {low} до {high} м³/ч",
        "{flow}: table 4 calibrates nozzles of {low} to {high} m³/h",
        flow=flow,
        low=LOWEST_NOZZLE.value,
        high=_PLACES[-1].up_to,
    )


class ReferenceNozzles(Settings):
    """The `constants` of ЭУ-2 and ЭУ-3 in the register: each nozzle's actual flow, by its name."""

    nozzles: dict[str, Positive[Flow]] = Field(min_length=2, max_length=30)

    def nearest(self, flow: Flow, side: int, found: Flow | None = None) -> tuple[str, Flow] | None:
        """Few nozzles whose sum is below (−1) or above (+1) a flow, within 10 % of it.

        `found` is what the nozzle of that nominal flow has turned out to give. They bracket that.
        """
        names, flows = list(self.nozzles), list(self.nozzles.values())
        centre = found / flow if found else 1

        def rank(option: tuple[float, tuple[int, ...]]) -> tuple[float, int, float]:
            miss = abs((option[0] - centre) * side - _BEST_BRACKET)
            return max(miss, _BEST_BRACKET / 2), len(option[1]), miss

        options = [
            (share, chosen)
            for share, chosen in sums([each / flow for each in flows])
            if (share - centre) * side > _NARROWEST_BRACKET
            and round(abs(share - 1), 9) <= _WIDEST_BRACKET
        ]
        if not options:
            return None
        return self._together([names[i] for i in sorted(min(options, key=rank)[1])])

    def named(self, written: str, flow: Flow) -> tuple[str, Flow]:
        """Those that a file says were open. They too must be within 10 % of the flow."""
        given = [name.strip().casefold() for name in written.split("+")]
        chosen = [name for name in self.nozzles if name.casefold() in given]
        if len(chosen) != len(given):
            raise InputError(
                "нужны имена из реестра, каждое один раз, через «+»: {all}",
                "needs names of the register, each once, joined by '+': {all}",
                all=", ".join(self.nozzles),
            )
        names, total = self._together(chosen)
        if round(abs(total / flow - 1), 9) > _WIDEST_BRACKET:
            raise InputError(
                "они дают {total}, а нужно в пределах 10 % от {flow}",
                "they give {total}, which must be within 10 % of {flow}",
                total=total,
                flow=flow,
            )
        return names, total

    def _together(self, names: Sequence[str]) -> tuple[str, Flow]:
        first, *others = (self.nozzles[name] for name in names)
        return " + ".join(names), sum(others, first)


def rig_role(name: str, shown: Sequence[Channel[Any]]) -> Role:
    return Role(
        name,
        Text("установка", "rig"),
        reads=list(map(Need, shown)),
        displays=[Text("идентификационные данные ПО", "the software's identity")],
        is_unit=True,
    )


def calibration_roles(nozzles: Sequence[Nozzle]) -> list[Role]:
    flows: dict[str, list[Flow]] = {}
    for nozzle in nozzles:
        flows.setdefault(place_for(nozzle.flow).role, []).append(nozzle.flow)
    roles = [_role(place_for(served[0]), served) for served in flows.values()]
    if any(place_for(nozzle.flow).cell for nozzle in nozzles):
        label = Text("давление перед соплом и за ним на ЭУ-5", "pressures round the nozzle on ЭУ-5")
        reads = [Need(channels.ABSOLUTE_PRESSURE), Need(channels.GAUGE_PRESSURE)]
        roles.append(Role("eu5_line", label, reads=reads))
    return roles


def _role(place: Place, flows: list[Flow]) -> Role:
    rated = Need(channels.FLOW, flows, lambda flow: flow * _LARGEST_UNCERTAINTY)
    if place.cell:
        others: tuple[Channel[Any], ...] = (
            channels.TEMPERATURE,
            channels.ABSOLUTE_PRESSURE,
            channels.CELL,
        )
        return Role(
            place.role,
            place.text(),
            reads=[rated, *map(Need, others)],
            does=[channels.MEASURE],
            reads_at_rest=False,
        )
    return Role(
        place.role,
        Text.of(place.standard),
        reads=[Need(channels.DIFFERENTIAL_PRESSURE), Need(channels.TEMPERATURE)],
        covers=[rated],
        constants=ReferenceNozzles,
        suits=partial(_unbracketed, flows),
    )


def _unbracketed(flows: Sequence[Flow], bank: ReferenceNozzles) -> Iterator[Text]:
    for flow in flows:
        if not (bank.nearest(flow, -1) and bank.nearest(flow, +1)):
            yield Text(
                "нет эталонных сопел ниже и выше {flow} в пределах 10 %",
                "there are no reference nozzles below and above {flow} within 10 %",
            ).format(flow=flow)
