"""The controller behind either maker's commands."""

from instruments.drivers.families.pressure_controller import ControllerSettings
from poverka.simulation import Device


class Regulator:
    """Pressures are in kPa. A controller that serves only as a standard moves nothing."""

    def __init__(self, device: Device, settings: ControllerSettings) -> None:
        self._device = device
        self._channel = settings.pressure
        self.set_point = 0.0
        self.controlling = False

    def pressure(self) -> float:
        return float(self._device.read(self._channel.name).to("kPa"))

    def aim_at(self, set_point: float) -> None:
        self.set_point = set_point
        if self.controlling:
            self._apply()

    def control(self) -> None:
        if not self.controlling:
            self.controlling = True
            self._apply()

    def vent(self) -> None:
        self.controlling = False
        if self._device.can("do", "vent"):
            self._device.do("vent")

    def _apply(self) -> None:
        if self._device.can("set", self._channel.name):
            self._device.set(self._channel.name, self._channel.kind(self.set_point, "kPa"))
