"""Keithley 2400 SourceMeter, as a source of direct current."""

from instruments.drivers.families.current_source import CurrentSource, SourceModel
from poverka import BYTE_LINKS


class Keithley2400(CurrentSource):
    links = BYTE_LINKS
    model = SourceModel(
        name="Keithley 2400",
        pattern="MODEL (2400)",
        function=":SOURCE:FUNCTION",
        range=":SOURCE:CURRENT:RANGE",
        level=":SOURCE:CURRENT",
        voltage_limit=":SENSE:VOLTAGE:PROTECTION",
        output="OUTPUT",
        ranges=(0.0001, 0.001, 0.01, 0.1, 1.0),
        in_compliance=":SENS:VOLT:PROT:TRIP?",
    )
