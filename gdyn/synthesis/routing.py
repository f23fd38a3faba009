"""Leading links through a half section of the box, so that none crosses another.

The section is a row of planes with gaps between them. A plane lists what it cuts, from the axis
outwards. In a gap, pieces of one link are joined to each other, and to their brake on the housing.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Literal, NamedTuple

Role = Literal["end", "sun", "carrier", "ring", "plate", "passing", "brake"]
LEFT, RIGHT, TOP = range(3)
DRUM_COST = 1.25  # passing outside a plane, against 1 for a shaft inside it


@dataclass(frozen=True, eq=False)
class Piece:
    link: str
    role: Role


class Port(NamedTuple):
    piece: Piece
    wall: int  # of the gap: a piece is on the right wall of one gap and the left of the next


Room = tuple[int, int]
"""A gap, and one of the parts into which the joints made so far divide it."""


class Door(NamedTuple):
    """A place where a link can pass a plane."""

    to: Room
    plane: int
    under: Piece | None  # None is outermost
    cost: float


class Rooms(NamedTuple):
    ports: dict[Room, list[Port]]
    doors: dict[Room, list[Door]]
    housing: dict[Room, int]  # for those that reach it, the place among the gap's brakes


class Section:
    """The first and the last plane hold the ends of the input and the output shaft."""

    def __init__(self, planes: list[list[Piece]]) -> None:
        self.planes = planes
        self.brakes: list[list[Piece]] = [[] for _ in planes[1:]]
        self.joints: dict[Port, frozenset[Port]] = {}
        self.bodies = {piece: {piece} for plane in planes for piece in plane}
        self.cost = 0.0

    def rim(self, gap: int) -> list[Port]:
        """Up the left wall, along the housing and down the right wall."""
        return [
            *(Port(piece, LEFT) for piece in self.planes[gap]),
            *(Port(piece, TOP) for piece in self.brakes[gap]),
            *(Port(piece, RIGHT) for piece in reversed(self.planes[gap + 1])),
        ]

    def join(self, first: Port, second: Port) -> None:
        ports = self.joints.get(first, frozenset([first])) | self.joints.get(second, {second})
        self.joints |= dict.fromkeys(ports, ports)
        body = {piece for port in ports for piece in self.bodies.get(port.piece, [port.piece])}
        self.bodies |= dict.fromkeys(body, body)

    def connect(self, piece: Piece, *, to_brake: bool = False) -> bool:
        """By the shortest way to its brake, or to more of its link. False if there is no way."""
        body = self.bodies[piece]
        others = {other for other in self.bodies if other.link == piece.link} - body
        if not (to_brake or others):
            return True
        rooms = self._rooms()
        for room, port, doors in _walk(rooms, body):
            if to_brake and room in rooms.housing:
                goal = Port(Piece(piece.link, "brake"), TOP)
                self.brakes[room[0]].insert(rooms.housing[room], goal.piece)
            elif not to_brake and (near := [p for p in rooms.ports[room] if p.piece in others]):
                goal = near[0]
            else:
                continue
            self._lay(port, doors, goal)
            return True
        return False

    def _lay(self, port: Port, doors: tuple[Door, ...], goal: Port) -> None:
        for door in doors:
            piece, plane = Piece(port.piece.link, "passing"), self.planes[door.plane]
            plane.insert(plane.index(door.under) if door.under else len(plane), piece)
            entered, left = (RIGHT, LEFT) if door.to[0] == door.plane else (LEFT, RIGHT)
            self.join(port, Port(piece, entered))
            port = Port(piece, left)
            self.cost += door.cost
        self.join(port, goal)

    def _rooms(self) -> Rooms:
        rooms, stretches = Rooms(defaultdict(list), defaultdict(list), {}), []
        for gap, brakes in enumerate(self.brakes):
            rim = self.rim(gap)
            stretches.append(along := [(gap, part) for part in self._parts_along(rim)])
            for place, port in enumerate(rim):
                for room in dict.fromkeys(along[place : place + 2]):
                    rooms.ports[room].append(port)
            for place in range(len(brakes) + 1):
                rooms.housing[along[len(self.planes[gap]) + place]] = place
        for number, plane in enumerate(self.planes[1:-1], start=1):
            solid = [place for place, piece in enumerate(plane) if piece.role != "passing"]
            for place, under in enumerate([*plane, None]):
                if not solid[0] < place <= solid[-1]:
                    before, after = stretches[number - 1][-1 - place], stretches[number][place]
                    cost = DRUM_COST if place > solid[0] else 1.0
                    rooms.doors[before].append(Door(after, number, under, cost))
                    rooms.doors[after].append(Door(before, number, under, cost))
        return rooms

    def _parts_along(self, rim: list[Port]) -> list[int]:
        """For the stretch of the rim before, between and after its ports: the part it bounds."""
        parts = [0]
        outer: dict[frozenset[Port], int] = {}
        met: dict[frozenset[Port], int] = defaultdict(int)
        for place, port in enumerate(rim, start=1):
            joint = self.joints.get(port, frozenset([port]))
            outer.setdefault(joint, parts[-1])
            met[joint] += 1
            parts.append(outer[joint] if met[joint] == len(joint) else place)
        return parts


def _walk(rooms: Rooms, body: set[Piece]) -> Iterator[tuple[Room, Port, tuple[Door, ...]]]:
    """The rooms that a body can reach, the nearest first, each with where to start and to pass."""
    arrival, seen = count(), set()
    waiting: list[tuple[float, int, Room, Port, tuple[Door, ...]]] = [
        (0.0, next(arrival), room, port, ())
        for room, ports in rooms.ports.items()
        for port in ports
        if port.piece in body and port.wall != TOP
    ]
    while waiting:
        cost, _, room, port, doors = heapq.heappop(waiting)
        if room not in seen:
            seen.add(room)
            yield room, port, doors
            for door in rooms.doors[room]:
                way = cost + door.cost, next(arrival), door.to, port, (*doors, door)
                heapq.heappush(waiting, way)
