"""Colours that stay apart for colour-blind readers: Okabe and Ito's, then some of Paul Tol's."""

from collections.abc import Collection, Iterable

INK = "#1a1a1a"
GREY = "#777777"
RULE = "#d9d9d9"
SHADE = "#f3f3f3"
WHITE = "#ffffff"
ALARM = "#b2182b"
TORQUE_PHASE = "#fdf0c4"
INERTIA_PHASE = "#e2e4f3"
# Fill, ink and whether bold. Each fill is darker than the last, so they also read in grey.
TONES = {
    "within": ("#e3f1f4", INK, False),
    "near": ("#f7c55c", INK, False),
    "over": (ALARM, WHITE, True),
    "failed": (INK, WHITE, True),
}
SERIES = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9"),
    *("#332288", "#999933", "#882255", "#44aa99", "#663300", "#aa4499"),
)


def series(number: int) -> str:
    return SERIES[number % len(SERIES)]


def element_colors(elements: Iterable[str]) -> dict[str, str]:
    """By the order of the scenario, so that an element has its colour in every figure."""
    return {name: series(number) for number, name in enumerate(elements)}


def free_colors(taken: Collection[str]) -> list[str]:
    """For what is not an element: inks, and the colours that no element has."""
    if not taken:
        return [*SERIES[:6], INK, GREY]
    return [INK, GREY, *(color for color in SERIES[::-1] if color not in taken)]


def pale(color: str, strength: float = 0.3) -> str:
    """The colour thinned with white."""
    channels = (round(255 - strength * (255 - value)) for value in bytes.fromhex(color[1:]))
    return f"#{bytes(channels).hex()}"
