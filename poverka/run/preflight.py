"""Reading a unit's channels before a run, so that a wrong address does not wait hours to show."""

from collections.abc import Iterator, Mapping
from typing import Any

from poverka.bench.connection import Connection
from poverka.bench.plausibility import why_no_measurement
from poverka.driver import Channel
from poverka.errors import BenchError
from poverka.interrupts import Held
from poverka.lab.station import Wired
from poverka.quantity import Quantity
from poverka.run.preparation import Job
from poverka.text import Text


def require_a_measurement(wired: Wired, channel: Channel[Any], value: Quantity | str) -> None:
    if why := why_no_measurement(wired, channel, value):
        raise BenchError("{why}", "{why}", why=why)


def unreadable(job: Job, connections: Mapping[str, Connection]) -> Iterator[Text]:
    """Each of the unit's channels that fails. No value is kept, or held against the unit."""
    for role in (role for role in job.roles if role.is_unit and role.reads_at_rest):
        connection = connections[job.station.roles[role.name]]
        for channel in dict.fromkeys(need.channel for need in role.reads):
            if not _may_be_tried(connection, channel):
                continue
            try:
                with Held():
                    require_a_measurement(connection.wired, channel, connection.read(channel))
            except BenchError as error:
                text = Text("не читается {name}: {cause}", "{name} cannot be read: {cause}")
                yield text.format(name=channel.name, cause=error.message)


def _may_be_tried(connection: Connection, channel: Channel[Any]) -> bool:
    """Not one whose reading takes a value out of a queue."""
    driver, name = connection.driver, channel.name
    if driver is None or name in connection.wired.typed:
        return False
    return driver.can("read", name) and driver.can_repeat(name)
