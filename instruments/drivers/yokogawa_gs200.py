"""Yokogawa GS200 (models GS210 and GS211), as a source of direct current."""

from instruments.drivers.families.current_source import CurrentSource, SourceModel


class YokogawaGs200(CurrentSource):
    links = ("visa",)
    model = SourceModel(
        name="Yokogawa GS200",
        pattern="(GS21[01])",
        function=":SOUR:FUNC",
        range="SOUR:RANG",
        level="SOUR:LEV",
        voltage_limit="SOUR:PROT:VOLT",
        output="OUTP:STAT",
        ranges=(0.001, 0.01, 0.1, 0.2),
    )
