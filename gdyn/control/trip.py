"""The speed that a driver aims at on a route, which is given over distance."""

from itertools import pairwise

from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import NEVER, Expr, lookup, maximum, minimum, pick, sqrt, where
from gdyn.values.functions import Curve, Route
from gdyn.values.steps import recomputed

ARRIVING = 0.5  # m/s: below this the driver brakes to rest, or the last metre would take for ever
HALTED = 0.03  # m/s: from here on a stop's time counts
FAR = 1e12  # m


@recomputed
def stops_of(route: Route) -> list[tuple[float, float]]:
    """Where the vehicle stands, and for how long. At a last speed of 0 it stays."""
    last = max(row for row, speed in enumerate(route.speed) if speed)
    rows = zip(route.distance, route.speed, route.stop, strict=True)
    stops = [(at, wait) for at, speed, wait in rows if wait or not speed]
    if last < len(route.speed) - 1 or route.stop[-1]:
        stops = [stop for stop in stops if stop[0] < route.distance[-1]]
        stops.append((route.distance[-1], NEVER))
    return stops


@recomputed
def speed_limit(route: Route, acceleration: float, deceleration: float) -> Curve:
    """The squared speed over distance, which is straight wherever the acceleration is steady."""
    # After a stop, or a row of speed 0, the next speed holds.
    ahead = next(speed for speed in reversed(route.speed) if speed)
    wanted: dict[float, float] = {}
    for at, speed in zip(reversed(route.distance), reversed(route.speed), strict=True):
        ahead = speed or ahead
        wanted.setdefault(at, ahead**2)
    steps = sorted(wanted.items())
    steps = [steps[0], *(later for earlier, later in pairwise(steps) if later[1] != earlier[1])]
    ends = [at for at, _ in steps] + [steps[-1][0] + FAR]
    limits = [square for _, square in steps]
    # At each change, the most that the stretches beside it and then all others allow.
    most = [min(limits[max(i - 1, 0) : i + 1]) for i in range(len(ends))]
    for i in range(1, len(ends)):
        most[i] = min(most[i], most[i - 1] + 2 * acceleration * (ends[i] - ends[i - 1]))
    for i in reversed(range(len(ends) - 1)):
        most[i] = min(most[i], most[i + 1] + 2 * deceleration * (ends[i + 1] - ends[i]))
    points = {}
    for (start, end), (first, last), limit in zip(
        pairwise(ends), pairwise(most), limits, strict=True
    ):
        # Where the rise from one end would meet the fall to the other.
        meeting = (deceleration * first + acceleration * last) / (acceleration + deceleration)
        meeting += 2 * (end - start) / (1 / acceleration + 1 / deceleration)
        top = min(limit, meeting)
        points[start] = first
        points[min(start + (top - first) / (2 * acceleration), end)] = top
        points[max(end - (top - last) / (2 * deceleration), start)] = top
    return Curve.through(*sorted(points.items()))


@recomputed
def _grade(route: Route) -> Curve:
    points = [(route.distance[0], route.grade[0])]
    for at, grade in zip(route.distance, route.grade, strict=True):
        if grade != points[-1][1]:
            points += [(at, points[-1][1]), (at, grade)]
    return Curve.through(*points)


class Trip:
    """The target is the least of the route's speed, the rise from the last stop and the fall to
    the next. The vehicle drives on when it has stood for the stop's time."""

    def __init__(
        self, system: Builder, route: Route, vehicle: str, acceleration: float, deceleration: float
    ) -> None:
        self.system, self.acceleration, self.deceleration = system, acceleration, deceleration
        self.distance, self.speed = (system.read(vehicle, key) for key in ("distance", "speed"))
        self.limit, self.stops = speed_limit(route, acceleration, deceleration), stops_of(route)
        if any(route.grade):
            if system.has_own(vehicle, "grade"):
                message = f'"{vehicle}" has a grade, and so has the route. Remove one of them'
                raise refusal(
                    f'{message}; the route\'s with columns: {{grade: "-"}}.', "driver", "route"
                )
            system.drive(vehicle, "grade", system.curve(_grade(route), self.distance))

    def targets(self, preview: float) -> tuple[Expr, Expr]:
        """The speed now and so much later."""
        system, distance, speed = self.system, self.distance, self.speed
        trip = system.phases("driving", "arriving", "standing", group="trip", at_once=True)
        passed, left_with, missed_by = system.memory(), system.memory(), system.memory()
        places, waits = zip(*self.stops, (FAR, 0.0), strict=True)
        place, wait = (
            pick(places, passed),
            trip.choose(standing=pick(waits, passed), otherwise=NEVER),
        )
        falling = sqrt(2 * self.deceleration * maximum(place - distance, 0.0))
        rising = left_with + self.acceleration * trip.elapsed

        trip.go("driving", "arriving", when=falling - self.deceleration * preview < ARRIVING)
        trip.go("arriving", "standing", when=speed < HALTED)
        trip.go("standing", "driving", when=trip.after(wait))

        leaves = trip.enters("driving")
        system.update(passed, passed + leaves)
        system.update(left_with, where(leaves | system.starting, maximum(speed, 0.0), left_with))
        system.update(missed_by, where(trip.enters("standing"), distance - place, missed_by))
        system.log("missed_by", missed_by)

        now = minimum(minimum(sqrt(lookup(self.limit, distance)), rising), falling)
        further = sqrt(maximum(system.curve(self.limit, distance + preview * speed), 0.0))
        later = minimum(further, rising + self.acceleration * preview)
        later = minimum(later, falling - self.deceleration * preview)
        return trip.choose(driving=now), trip.choose(driving=later)
