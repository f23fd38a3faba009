import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from gdyn.cli.options import AsJson, pairs
from gdyn.cli.terminal import complain, console, print_json, print_notes, print_tables, say
from gdyn.report.synthesis import tables
from gdyn.results.outputs import checked_output
from gdyn.synthesis import synthesize
from gdyn.synthesis.brief import DESIGN_TORQUE, RESERVE, RPM, Brief, read_sizing

QUIET_TIME = 5.0  # s between lines of progress in a log

Given = str | None


def _limit(key: str, metavar: str, words: str) -> Any:
    """An option whose default is the brief's."""
    default = Brief.model_fields[key].default
    if isinstance(default, tuple):
        shown = "{:g}:{:g}".format(*default)
    else:
        shown = f"{default / RPM:.0f}rpm" if metavar == "SPEED" else f"{default:g}"
    return typer.Option(metavar=metavar, help=f"{words}  [default: {shown}]")


def synth(
    context: typer.Context,
    ratios: Annotated[
        str, typer.Option(metavar="A,B,...", help="1 is the direct gear; reverse is negative.")
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the scheme as a scenario.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(help="Compare the best schemes in an .html or .pdf file.")
    ] = None,
    scheme: Annotated[str, typer.Option(metavar="RANK|NAME", help="Which to show or write.")] = "1",
    torque: Annotated[str, typer.Option(help="The input torque to size for.")] = DESIGN_TORQUE,
    reserve: Annotated[str, typer.Option(help="Capacity over steady torque.")] = str(RESERVE),
    top: Annotated[int, typer.Option(min=1, help="How many schemes to list and compare.")] = 5,
    as_json: AsJson = False,
    stepped: Annotated[bool, typer.Option("--stepped", help="Use stepped planets too.")] = False,
    compact: Annotated[bool, typer.Option(help="Use attached rows too.")] = True,
    simple_k: Annotated[Given, _limit("simple_k", "LOW:HIGH", "Of a simple set.")] = None,
    stepped_k: Annotated[Given, _limit("stepped_k", "LOW:HIGH", "With stepped planets.")] = None,
    attached_k: Annotated[Given, _limit("attached_k", "LOW:HIGH", "Of an attached row.")] = None,
    input_speed: Annotated[Given, _limit("input_speed", "SPEED", "For the planet speeds.")] = None,
    fit_speed: Annotated[Given, _limit("fit_speed", "SPEED", "Slower planets are fit.")] = None,
    max_speed: Annotated[Given, _limit("max_speed", "SPEED", "Faster ones are rejected.")] = None,
    simple_efficiency: Annotated[Given, _limit("simple_efficiency", "E", "Carrier held.")] = None,
    two_sun_efficiency: Annotated[Given, _limit("two_sun_efficiency", "E", "Of a row.")] = None,
    two_ring_efficiency: Annotated[Given, _limit("two_ring_efficiency", "E", "Of a row.")] = None,
    teeth: Annotated[Given, _limit("teeth", "LOW:HIGH", "On any gear.")] = None,
    planets: Annotated[Given, _limit("planets", "LOW:HIGH", "In a set.")] = None,
    tolerance: Annotated[Given, _limit("tolerance", "SHARE", "On the real ratios.")] = None,
    time_shares: Annotated[
        Given, typer.Option(metavar="A,B,...", help="Time in each gear, in the ratios' order.")
    ] = None,
    weight: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=POINTS",
            help="Of efficiency, circulating_power, planet_speed, element_torque or parts.",
        ),
    ] = None,
    keep: Annotated[Given, _limit("keep", "COUNT", "How many schemes to rank.")] = None,
    exhaustive: Annotated[
        bool, typer.Option("--exhaustive", help="Go through all schemes, however many.")
    ] = False,
) -> None:
    """Find planetary gearboxes that give a list of ratios, and write one as a scenario."""
    sizing = read_sizing(torque, reserve)
    if output:
        checked_output(output, formats=("yaml", "yml"))
    if report:
        checked_output(report, formats=("html", "pdf"))
    given = {k: v for k, v in context.params.items() if k in Brief.model_fields and v is not None}
    with _progress() as progress:
        found = synthesize(**given, weights=pairs(weight, "--weight"), progress=progress)
    facts = found.facts()
    chosen = found.scheme(scheme) if found.schemes or output or report else None
    if as_json:
        print_json(facts)
    else:
        _print(facts, chosen.facts() if chosen else None, top, sizing)
    tell = complain if as_json else say
    if chosen and output:
        chosen.write(output, *sizing)
        tell(f"\nWrote {chosen.name} to {output}. Run it with: gdyn run {output}")
    if chosen and report:
        from gdyn.report.render.output import save_document
        from gdyn.report.synthesis.report import synthesis_report

        compared = list(dict.fromkeys([*found.schemes[:top], chosen]))
        with _progress() as progress:
            save_document(synthesis_report(found, compared, sizing, progress), report)
        tell(f"Report: {report}")


def _print(
    facts: Mapping[str, Any],
    chosen: Mapping[str, Any] | None,
    top: int,
    sizing: tuple[float, float],
) -> None:
    say(tables.links_sentence(facts))
    print_tables([tables.mechanism_table(facts)])
    print_notes(facts["advice"])
    if chosen:
        say(f"\n{tables.search_sentence(facts)}")
        speed = facts["input_speed"]
        details = tables.set_table(chosen, speed), tables.gear_table(chosen, speed, *sizing)
        print_tables([tables.ranking_table(facts["schemes"][:top], speed), *details])


@contextmanager
def _progress() -> Iterator[Callable[[str, float], None]]:
    """On stderr: a bar on a terminal, and otherwise a line now and then."""
    from rich.progress import Progress as Bars

    screen, last = console(errors=True), time.monotonic()

    def log(stage: str, done: float) -> None:
        nonlocal last
        if time.monotonic() - last > QUIET_TIME:
            last = time.monotonic()
            complain(f"{stage}: {done:.0%}")

    if not screen.is_terminal:
        yield log
        return
    with Bars(*Bars.get_default_columns()[:3], console=screen, transient=True) as bars:
        bar = bars.add_task("Combining", total=1.0)
        yield lambda stage, done: bars.update(bar, description=stage, completed=done)
