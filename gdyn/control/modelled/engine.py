"""The controller's line to the engine or motor. Its torques are as seen at the gearbox's input."""

from gdyn.control.box import Box
from gdyn.system.expression import FALSE, TRUE, Expr, minimum, where


class EngineLink:
    """Without an engine the drive is what it is, and nothing that is asked has any effect."""

    def __init__(self, box: Box) -> None:
        drive = box.drive
        self.throttle = throttle = box.system.throttles.get(drive.engine)
        self.gain, self.lag = drive.belief * drive.gearing, throttle.lag if throttle else 0.0
        self.others = drive.acting(drive.whole, without=(drive.engine, *drive.converters))
        self.demand = self.others  # what the driver asks for
        self.full = abs(self.demand)
        self.pending = FALSE  # the torque that has been asked for and is yet to come
        if throttle:
            self._drivers = throttle.asked.source
            self.demand = self.torque_at(throttle.governed(self._drivers))
            self.full = abs(self.gain * throttle.torque_at(TRUE))
            coming = throttle.torque_at(throttle.governed(throttle.asked))
            self.pending = abs(self.gain * (coming - throttle.torque)) if self.lag else FALSE

    def torque_at(self, opening: Expr) -> Expr:
        return self.others + (
            self.gain * self.throttle.torque_at(opening) if self.throttle else 0.0
        )

    def bandwidth(self, wanted: Expr) -> Expr:
        """That of a speed loop through the engine, which must allow for its lag."""
        return minimum(wanted, 0.5 / self.lag) if self.lag else wanted

    def ask(self, torque: Expr, active: Expr) -> None:
        if throttle := self.throttle:
            opening = throttle.throttle_for((torque - self.others) / self.gain)
            throttle.asked.source = where(active, opening, self._drivers)
