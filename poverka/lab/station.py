"""A station file: which instrument plays which role, and where it is wired."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from poverka.driver import Driver
from poverka.errors import InputError, program_fault, refusal
from poverka.files import read_toml
from poverka.lab.chain import Chain, chains
from poverka.lab.laboratory import Laboratory
from poverka.lab.number_pattern import DEFAULT_PATTERN, valid_pattern
from poverka.lab.register import Entry, Range, load_register
from poverka.links.wiring import MODBUS_LINKS, Wiring
from poverka.quantity import Quantity
from poverka.record_format import FILE
from poverka.text import Language, Text
from poverka.validation import Phrase, Settings, located, suggestion, validate

OPERATOR = "operator"


class Letterhead(Settings):
    name: Phrase
    address: Phrase | None = None
    accreditation: str | None = None
    #: The cipher of its verification mark.
    sign_cipher: str | None = Field(default=None, pattern="^[А-Я]{1,3}$")
    #: Who signs certificates: the position and the name.
    head: Phrase | None = None
    #: How its protocols are numbered.
    protocol_number: Annotated[str, AfterValidator(valid_pattern)] = DEFAULT_PATTERN
    #: An example serves simulation only.
    example: bool = False


class _InstrumentTable(Settings):
    driver: str
    link: Wiring | None = None
    #: Where the second and further units of a batch are wired.
    more_links: tuple[Wiring, ...] = ()
    #: What differs in their settings, such as the address on a shared line.
    more_settings: tuple[dict[str, Any], ...] = ()
    standard: str | None = None
    parts: tuple[str, ...] = ()
    typed: tuple[str, ...] = ()
    simulate: bool = False
    settings: dict[str, Any] = {}  # noqa: RUF012  (pydantic copies it)


class _StationFile(Settings):
    version: str | None = None
    simulate: bool = False
    simulated_operator: bool = True
    language: Literal["ru", "en"] = "ru"
    register_file: str | None = None
    signing_key: str | None = None
    laboratory: Letterhead
    roles: dict[str, str]
    instruments: dict[str, _InstrumentTable]
    procedures: dict[str, dict[str, Any]] = {}  # noqa: RUF012


@dataclass(frozen=True)
class Wired:
    """One instrument of a station. It has no `driver` when the operator works it."""

    id: str
    driver_name: str
    driver: type[Driver[Any, Any]] | None
    settings: Settings
    wiring: Wiring | None
    #: Its own entry in the register, then those of its probes and modules.
    entries: dict[str, Entry]
    typed: frozenset[str]
    simulated: bool
    more_wirings: tuple[Wiring | None, ...] = ()
    more_settings: tuple[Settings, ...] = ()
    #: Whether the file of `--readings` stands in for its link.
    logged: bool = False

    @property
    def bus_address(self) -> str | None:
        """Its address on a line that others may share."""
        if self.driver is None or self.wiring is None:
            return None
        if self.wiring.kind in MODBUS_LINKS:
            return str(self.wiring.address)
        return self.driver.bus_address(self.settings)

    def at_position(self, position: int) -> "Wired":
        """As that place of a batch has it; a place with settings alone shares the first's link."""
        wirings, settings = (self.wiring, *self.more_wirings), (self.settings, *self.more_settings)
        return replace(
            self,
            wiring=wirings[position - 1 if position <= len(wirings) else 0],
            settings=settings[position - 1 if position <= len(settings) else 0],
        )

    @property
    def positions(self) -> int:
        """How many units of a batch are wired."""
        return 1 + max(len(self.more_wirings), len(self.more_settings))

    @property
    def entry(self) -> Entry | None:
        return next(iter(self.entries.values()), None)

    def ranges(self, channel: str) -> list[tuple[str, Range]]:
        """Each with the key of its entry."""
        return [(k, r) for k, e in self.entries.items() for r in e.ranges if r.channel == channel]

    def chain(self, channel: str, sensor: str | None) -> Chain:
        """With that entry as the channel's sensor; without one, the only one that it has."""
        found = chains(self.entries, channel)
        if sensor is None and len(found) == 1:
            (sensor,) = found
        return found.get(sensor or "", Chain())

    def error_at(self, channel: str, value: Quantity, entry: str | None) -> Quantity | None:
        """The absolute error with this entry as the sensor, if the register states it."""
        return self.chain(channel, entry).error_at(value)

    def text(self) -> Text:
        return Text.of(self.id) + (Text.of(" (") + self.entry.text() + ")" if self.entry else "")


@dataclass(frozen=True)
class Station:
    path: Path
    version: str | None
    register_path: Path
    language: Language
    letterhead: Letterhead
    simulated_operator: bool
    roles: dict[str, str]
    instruments: dict[str, Wired]
    procedures: dict[str, dict[str, Any]]
    #: The private key that signs its runs.
    signing_key: Path | None = None
    procedures_folder: Path | None = field(default=None, kw_only=True)

    def at_position(self, units: Collection[str], position: int) -> "Station":
        """The same bench, with these instruments wired as that place of a batch has them."""
        instruments = dict(self.instruments)
        for key in units if position > 1 else ():
            wired = instruments[key]
            if position <= wired.positions:
                instruments[key] = wired.at_position(position)
            elif wired.wiring and not wired.simulated:
                cause = Text(
                    "нет связи для прибора {n} партии", "no link for unit {n} of the batch"
                )
                field = f"instruments.{key}.more_links"
                raise refusal([located(self.path, field, cause.format(n=position))])
        return replace(self, instruments=instruments)

    def worked_by_hand(self) -> "Station":
        """The same bench with the operator, and a file of readings, in every role."""
        by_hand = {
            key: replace(wired, driver_name=OPERATOR, driver=None, wiring=None, logged=True)
            for key, wired in self.instruments.items()
        }
        return replace(self, instruments=by_hand)


def load_station(laboratory: Laboratory, name_or_file: str, *, simulate: bool = False) -> Station:
    path = laboratory.station_file(name_or_file)
    file = validate(_StationFile, read_toml(path), path)
    register_path = laboratory.root / laboratory.register
    if file.register_file:
        register_path = path.parent / file.register_file
    loader = _Loader(laboratory, path, load_register(register_path), simulate or file.simulate)
    instruments, problems = {}, []
    for key, table in file.instruments.items():
        try:
            instruments[key] = loader.wire(key, table)
        except InputError as error:
            problems.append(error.message)
    for role, key in file.roles.items():
        if key not in file.instruments:
            cause = Text("нет прибора «{key}»", "there is no instrument '{key}'").format(key=key)
            problems.append(
                located(path, f"roles.{role}", cause + suggestion(key, file.instruments))
            )
    known = [
        folder.name for folder in laboratory.procedures_folder.glob("[!_]*") if folder.is_dir()
    ]
    for name in file.procedures.keys() - known:
        cause = Text("нет такой процедуры", "there is no such procedure") + suggestion(name, known)
        problems.append(located(path, f"procedures.{name}", cause))
    problems += _clashes(path, instruments.values())
    if problems:
        raise refusal(problems)
    return Station(
        path,
        file.version,
        register_path,
        file.language,
        file.laboratory,
        file.simulated_operator,
        file.roles,
        instruments,
        file.procedures,
        path.parent / file.signing_key if file.signing_key else None,
        procedures_folder=laboratory.procedures_folder,
    )


def _clashes(path: Path, instruments: Iterable[Wired]) -> Iterator[Text]:
    """Places of a batch that would all talk to one unit."""
    for wired in instruments:
        places = [wired.at_position(n + 1) for n in range(wired.positions)]
        lines = [(p.wiring.port_name, p.bus_address) for p in places if p.wiring and p.bus_address]
        for (port, address), count in Counter(lines).items():
            if count > 1 and not wired.simulated:
                cause = Text(
                    "у двух приборов партии один адрес {address} на {port}",
                    "two units of the batch have the one address {address} on {port}",
                )
                yield located(
                    path, f"instruments.{wired.id}", cause.format(address=address, port=port)
                )


@dataclass(frozen=True)
class _Loader:
    """Turns an instrument's table into its driver, wiring and register entries."""

    laboratory: Laboratory
    path: Path
    register: dict[str, Entry]
    simulate: bool

    def wire(self, key: str, table: _InstrumentTable) -> Wired:
        if key in (OPERATOR, FILE):
            raise self._error(key, "", Text("это имя занято", "this name is reserved"))
        driver = None if table.driver == OPERATOR else self._driver(key, table.driver)
        model = driver.settings_model if driver else Settings
        wiring = self._wiring(key, table.link, driver)
        more_wirings = tuple(self._wiring(key, link, driver) for link in table.more_links)
        # A pyvisa-sim back end is a simulation, whatever else the file says.
        by_file = any(link and link.definitions is not None for link in (wiring, *more_wirings))
        return Wired(
            key,
            table.driver,
            driver,
            validate(model, table.settings, self.path, f"instruments.{key}.settings"),
            wiring,
            self._entries(key, table),
            frozenset(table.typed),
            self.simulate or table.simulate or by_file,
            more_wirings,
            tuple(
                validate(
                    model, table.settings | more, self.path, f"instruments.{key}.more_settings"
                )
                for more in table.more_settings
            ),
        )

    def _error(self, key: str, field: str, cause: Text) -> InputError:
        return refusal([located(self.path, f"instruments.{key}.{field}".rstrip("."), cause)])

    def _driver(self, key: str, name: str) -> type[Driver[Any, Any]]:
        module, _, attribute = name.partition(":")
        try:
            driver = getattr(self.laboratory.module(module), attribute)
            if issubclass(driver, Driver):
                return driver  # type: ignore[no-any-return]
            cause = Text.of("")
        except Exception as error:  # a laboratory's module can fail in any way
            missing = isinstance(error, ModuleNotFoundError | AttributeError | TypeError)
            fault = program_fault(error)
            cause = Text.of(" (") + (str(error) if missing else fault) + ")"
        message = Text(
            'драйвер «{name}» не загружается{cause}; нужно "модуль:Класс" или "operator"',
            'cannot load the driver \'{name}\'{cause}; expected "module:Class" or "operator"',
        )
        raise self._error(key, "driver", message.format(name=name, cause=cause))

    def _wiring(
        self, key: str, link: Wiring | None, driver: type[Driver[Any, Any]] | None
    ) -> Wiring | None:
        if driver is None or not driver.links:
            if link:
                cause = Text("этому драйверу связь не нужна", "this driver takes no link")
                raise self._error(key, "link", cause)
            return None
        if link is None or link.kind not in driver.links:
            cause = Text("нужна связь вида: {kinds}", "needs a link of the kind: {kinds}")
            raise self._error(key, "link", cause.format(kinds=", ".join(driver.links)))
        line = link.line or driver.line
        address = driver.address if link.address is None else link.address
        unknown = Text(
            "заводское значение неизвестно; укажите то, что установлено в приборе",
            "the maker's default is not known; give the one that is set in the instrument",
        )
        if line is None and link.is_serial_port:
            raise self._error(key, "link.line", unknown)
        if address is None and link.kind in MODBUS_LINKS:
            raise self._error(key, "link.address", unknown)
        backend = f"{self._definitions(key, link.definitions)}@sim" if link.definitions else None
        return link.model_copy(
            update={"line": line, "address": address, "backend": backend or link.backend}
        )

    def _definitions(self, key: str, name: str) -> Path:
        for folder in (self.laboratory.root, self.path.parent):
            if (folder / name).is_file():
                return folder / name
        cause = Text("нет файла {path}", "there is no file {path}")
        raise self._error(key, "link.backend", cause.format(path=self.laboratory.root / name))

    def _entries(self, key: str, table: _InstrumentTable) -> dict[str, Entry]:
        if table.parts and not table.standard:
            raise self._error(key, "standard", Text("нужно вместе с parts", "is needed with parts"))
        names = [table.standard, *table.parts] if table.standard else []
        for name in names:
            if name not in self.register:
                cause = Text("в реестре нет записи «{name}»", "the register has no entry '{name}'")
                field = "standard" if name == table.standard else "parts"
                raise self._error(
                    key, field, cause.format(name=name) + suggestion(name, self.register)
                )
        return {name: self.register[name] for name in names}
