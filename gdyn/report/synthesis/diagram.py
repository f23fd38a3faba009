"""The kinematic diagram of a scheme: the upper half of a section along the axis, not to scale."""

from collections.abc import Iterator, Mapping
from graphlib import TopologicalSorter
from itertools import permutations

from gdyn.report.drawing.colors import GREY, INK, pale
from gdyn.report.drawing.model import Area, Drawing, Line, Mark, Points, Text, boxes
from gdyn.report.gearbox.grid import SMALL
from gdyn.synthesis.arrangement import Arrangement, Station
from gdyn.synthesis.lever import INPUT, OUTPUT
from gdyn.synthesis.parts import CLUTCH
from gdyn.synthesis.routing import LEFT, RIGHT, TOP, Piece, Port

EXPLANATION = (
    "Each diagram is the upper half of a section along the axis, not to scale. A link has one "
    "colour throughout; planets are grey, and a dot is a planet's pin. No link crosses another."
)
OUTPUT_COLOR = "#882255"
_PITCH = 7.0  # between shafts, drums and webs
_BRAKE_PITCH = 21.0
_PLANET, _SECOND = 13.0, 7.0  # radii
_HALF = 13.0  # of a plane's width
_TOOTH, _PLAY = 4.0, 1.1
_HOUSING, _MARGIN = 20.0, 20.0
_WIDTH = 1.3


def section_diagram(title: str, arrangement: Arrangement, colors: Mapping[str, str]) -> Drawing:
    """`colors` are by link; the others are black."""
    pen = _Pen(arrangement, colors)
    marks, x = list[Mark](), _MARGIN
    for gap, station in enumerate([*arrangement.stations, None]):
        x = pen.gap(gap, x, marks)
        if station:
            marks += pen.plane(gap + 1, station, x + _HALF)
            x += 2 * _HALF
    shaft = pen.levels[arrangement.section.planes[0][0]]
    wall = boxes(_MARGIN - 6, x + 4, _HOUSING - 5, _HOUSING)
    marks += [
        Area(wall, None, edge=GREY, hatch="/", width=0),
        Line([_MARGIN - 6, x + 4], [_HOUSING] * 2, INK, width=1.0),
        Line([0, x + _MARGIN], [pen.axis] * 2, GREY, dash="dashed", width=0.6),
    ]
    for link, start, end in ((INPUT, 0.0, _MARGIN), (OUTPUT, x, x + _MARGIN)):
        marks.append(pen.line(link, [start, end], [shaft, shaft]))
        marks.append(Text((start + end) / 2, shaft - 7, link, size=SMALL, bold=True))
    return Drawing(title, x + _MARGIN, pen.axis + 15, marks)


class _Pen:
    def __init__(self, arrangement: Arrangement, colors: Mapping[str, str]) -> None:
        self.section, self.colors = arrangement.section, colors
        rows = {s.gear_set.kind for s in arrangement.stations if s.gear_set and s.is_row}
        outside, inside = (
            _PLANET + 2 * _SECOND * (kind in rows) + _PITCH for kind in ("two rings", "two suns")
        )
        sides = [_sides(plane) for plane in self.section.planes]
        self.pins = _HOUSING + 16 + _PITCH * max(len(outer) for _, outer in sides) + outside
        self.axis = self.pins + inside + _PITCH * max(len(inner) for inner, _ in sides) + 3
        self.levels: dict[Piece, float] = {}
        for inner, outer in sides:
            self.levels |= {p: self.axis - _PITCH * (n + 0.7) for n, p in enumerate(inner)}
            self.levels |= {p: self.pins - outside - _PITCH * (n + 1) for n, p in enumerate(outer)}
        for station in arrangement.stations:
            self._place(station)
        self._last_pins = 0.0

    def _place(self, station: Station) -> None:
        for number, piece in enumerate(station.pieces):
            if piece.role == "carrier":
                self.levels[piece] = self.pins
            elif piece.role == "ring":
                self.levels[piece] = self.pins - _PLANET - 2 * _SECOND * station.is_row - _PITCH
            elif piece.role == "plate":
                self.levels[piece] = self.pins + 9 - 18 * number

    def line(self, link: str, xs: list[float], ys: list[float], width: float = _WIDTH) -> Line:
        return Line(xs, ys, self.colors.get(link, INK), width=width)

    def gap(self, gap: int, left: float, marks: list[Mark]) -> float:
        """Each joint is a web, with arms to its pieces. Returns where the gap ends."""
        known = self.section.joints
        joints = list(dict.fromkeys(known[p] for p in self.section.rim(gap) if p in known))
        webs: dict[frozenset[Port], float] = {}
        x, brake = left, -_BRAKE_PITCH
        for joint in self._left_to_right(joints):
            if len(set(self._heights(joint))) > 1:
                x += _PITCH * bool(webs)
            if any(port.wall == TOP for port in joint):
                x = brake = max(x, brake + _BRAKE_PITCH)
            webs[joint] = x
        right = x + 2
        for joint, x in webs.items():
            link, heights = next(iter(joint)).piece.link, self._heights(joint)
            marks.append(self.line(link, [x, x], [min(heights), max(heights)]))
            for port in sorted(joint, key=lambda port: (port.wall, self._height(port))):
                if port.wall == TOP:
                    marks += self._brake(link, x)
                else:
                    wall = left if port.wall == LEFT else right
                    marks.append(self.line(link, [wall, x], [self._height(port)] * 2))
        return right

    def _height(self, port: Port) -> float:
        return _HOUSING + 7 if port.wall == TOP else self.levels[port.piece]

    def _heights(self, joint: frozenset[Port]) -> list[float]:
        return [self._height(port) for port in joint]

    def _left_to_right(self, joints: list[frozenset[Port]]) -> Iterator[frozenset[Port]]:
        """An arm must end before it meets another joint's web."""
        order = TopologicalSorter[frozenset[Port]]({joint: [] for joint in joints})
        for joint, other in permutations(joints, 2):
            heights = self._heights(other)
            near = min(heights) - _PITCH / 2, max(heights) + _PITCH / 2
            walls = {port.wall for port in joint if near[0] < self._height(port) < near[1]}
            if LEFT in walls:
                order.add(other, joint)
            if RIGHT in walls:
                order.add(joint, other)
        return iter(order.static_order())

    def _brake(self, link: str, x: float) -> Iterator[Mark]:
        yield self.line(link, [x - 5, x + 5], [_HOUSING + 7] * 2, 2.0)
        yield Line([x - 5, x + 5], [_HOUSING + 4] * 2, INK, width=2.0)
        yield Line([x, x], [_HOUSING, _HOUSING + 4], INK, width=_WIDTH)
        yield Text(x, 8, f"B{link}", color=self.colors.get(link, INK), size=SMALL, bold=True)

    def plane(self, number: int, station: Station, x: float) -> Iterator[Mark]:
        gear_set, shift = station.gear_set, 0.0
        if gear_set is None:
            yield from self._clutch(station, x)
        else:
            shift = 4.5 * (gear_set.kind == "stepped")
            yield from self._planets(station, x, shift)
        mechanism = gear_set and gear_set.mechanisms[station.is_row]
        name = f"P{mechanism.number}" if mechanism else CLUTCH
        yield Text(x, self.axis + 9, name, size=SMALL, bold=True)
        for piece in self.section.planes[number]:
            y, middle = self.levels[piece], x + {"sun": -shift, "ring": shift}.get(piece.role, 0)
            used = [Port(piece, wall) in self.section.joints for wall in (RIGHT, LEFT)]
            reach = shift if piece.role == "carrier" else 0.0
            ends = [
                x - _HALF if used[0] else middle - reach,
                x + _HALF if used[1] else middle + reach,
            ]
            yield self.line(piece.link, ends, [y, y])
            if piece.role in ("sun", "ring"):
                radius = _PLANET + 2 * _SECOND * station.is_row + _PLAY
                radius -= _SECOND * bool(shift and piece.role == "ring")
                tip = self.pins + (radius if piece.role == "sun" else -radius)
                yield self.line(piece.link, [middle, middle], [y, tip])
                yield self.line(piece.link, [middle - _TOOTH, middle + _TOOTH], [tip, tip])

    def _planets(self, station: Station, x: float, shift: float) -> Iterator[Mark]:
        assert station.gear_set
        link, y = station.gear_set.main.carrier, self.pins
        color = self.colors.get(link, INK)
        yield _wheel(x - shift, y, _PLANET)
        if shift:
            yield _wheel(x + shift, y, _PLANET - _SECOND)
        if station.gear_set.row:
            if self._last_pins:  # the long planet's other end
                sleeve = boxes(self._last_pins + _TOOTH, x - _TOOTH, y - 3, y + 3)
                yield Area(sleeve, None, edge=GREY)
            self._last_pins = 0.0 if self._last_pins else x
        if station.is_row:
            pin = y + (_PLANET + _SECOND) * (1 if station.gear_set.kind == "two suns" else -1)
            yield _wheel(x, pin, _SECOND)
            yield self.line(link, [x, x + 8, x + 8, x], [y, y, pin, pin])
            yield Points([x], [pin], color, size=3)
        yield Points([x], [y], color, size=3)

    def _clutch(self, station: Station, x: float) -> Iterator[Mark]:
        inner, outer = station.pieces
        low, high = self.levels[inner], self.levels[outer]
        yield self.line(inner.link, [x, x], [low, high + 4], 1.8)
        yield self.line(
            outer.link, [x - 3, x - 3, x + 3, x + 3], [low - 4, high, high, low - 4], 1.8
        )


def _wheel(x: float, y: float, radius: float) -> Area:
    return Area(
        boxes(x - _TOOTH, x + _TOOTH, y - radius + 0.5, y + radius - 0.5), pale(GREY), edge=GREY
    )


def _sides(plane: list[Piece]) -> tuple[list[Piece], list[Piece]]:
    """The shafts that run inside a plane's planets or plates, and the drums outside them."""
    solid = [n for n, piece in enumerate(plane) if piece.role in ("carrier", "ring", "plate")]
    return (plane[: solid[0]], plane[solid[-1] + 1 :]) if solid else (plane, [])
