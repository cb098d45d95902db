"""The room of a nozzle rig."""

from instruments.channel_lists import bench as channels
from poverka import AbsolutePressure, Percent, RoomLimit, Temperature, TemperatureDifference

COLDEST, HOTTEST = Temperature(10, "°C"), Temperature(30, "°C")
HOURLY_DRIFT = TemperatureDifference(1, "K")


def room(
    kilopascals: tuple[float, float],
    *,
    driest: float = 0,
    drift: TemperatureDifference | None = None,
    errors_stated: bool = True,
) -> list[RoomLimit]:
    """The errors are those of table 3 in SPU-5 and UPRA. IRVIS-UPG-M states none."""
    errors = TemperatureDifference(0.3, "K"), Percent(2, "%"), AbsolutePressure(2.5, "hPa")
    temperature, humidity, pressure = errors if errors_stated else (None, None, None)
    low, high = (AbsolutePressure(value, "kPa") for value in kilopascals)
    dry, wet = Percent(driest, "%"), Percent(80, "%")
    return [
        RoomLimit(
            "room_temperature", channels.AIR_TEMPERATURE, COLDEST, HOTTEST, temperature, drift
        ),
        RoomLimit("room_humidity", channels.HUMIDITY, dry, wet, humidity),
        RoomLimit("room_pressure", channels.ATMOSPHERIC_PRESSURE, low, high, pressure),
    ]
