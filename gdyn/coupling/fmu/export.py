"""Writing a scenario as an FMI 2.0 co-simulation FMU."""

import json
import re
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from zipfile import ZipFile

from gdyn.coupling.dials import parameter_dials
from gdyn.coupling.fmu.variables import Variable, numbers_of
from gdyn.coupling.plant import Plant
from gdyn.errors import needing, refusal
from gdyn.results.files import replacing
from gdyn.scenario.load import document, tree_of
from gdyn.scenario.model import Scenario
from gdyn.values.measures import unit_of
from gdyn.version import __version__

FORMAT = 1
CONTENT = "gdyn.json"
MODULE = "gdyn_plant"
# FMUs that users keep have this text, so its names must keep working.
SCRIPT = """\
from gdyn.coupling.fmu import slave

slave.keep(globals())


class GdynPlant(slave.Slave):
    pass
"""
_STUDIES = "sweep", "tune", "sheet", "fit"


def export(
    scenario: Scenario, inputs: Sequence[str], outputs: Sequence[str], path: Path, record: str = ""
) -> list[Variable]:
    """With `record`, the FMU saves its result under that name as its host ends the run."""
    with needing("fmu", "writing an FMU"):
        from pythonfmu import FmuBuilder

    variables = _variables(scenario, inputs, outputs)
    keys = {key: part for key, part in document(scenario).items() if key not in _STUDIES}
    content = {
        "format": FORMAT,
        "gdyn_version": __version__,
        "name": re.sub(r"\W|^(?=\d)", "_", path.stem, flags=re.ASCII),  # as C would take it
        "record": record,
        "variables": [variable._asdict() for variable in variables],
        "scenario": keys,
    }
    text = json.dumps(content, default=float)
    searched = list(sys.path)
    with tempfile.TemporaryDirectory() as scratch, replacing(path, scenario._files) as temporary:
        script, resource = Path(scratch, f"{MODULE}.py"), Path(scratch, CONTENT)
        script.write_text(SCRIPT, "utf-8")
        resource.write_text(text, "utf-8")
        try:
            built = FmuBuilder.build_FMU(script, scratch, [resource], canGetAndSetFMUstate=True)
        finally:
            sys.path[:] = searched
        with ZipFile(built) as archive:
            if not any(name.startswith("binaries/") for name in archive.namelist()):
                raise refusal("this PythonFMU lacks its binaries, as the copy in an FMU does.")
        temporary.write_bytes(built.read_bytes())
    return variables


def _variables(scenario: Scenario, inputs: Sequence[str], outputs: Sequence[str]) -> list[Variable]:
    rig = Plant(scenario, inputs, outputs, record=False)._rig
    if not outputs:
        speed = f"shafts/{next(iter(scenario.shafts))}/speed"
        raise refusal(f"an FMU needs an output, such as --output {speed}.")
    found = []
    for name, first in rig.first.items():
        target = rig.held.inputs[name]
        numbers = numbers_of(name, target.choices)
        start = numbers[scenario.gearbox.start_gear] if numbers and scenario.gearbox else first
        found.append(Variable(name, "input", target.measure.unit or "1", _tidy(start), numbers))
    for name, signal in rig.signals.items():
        found.append(Variable(name, "output", signal.unit, None, numbers_of(name, signal.states)))
    for dial in parameter_dials(tree_of(scenario)):
        # A bare number takes the unit of whatever key uses it.
        unit = unit_of(dial.quantity.dimension) if dial.quantity.dimension else ""
        found.append(
            Variable(dial.name, "calculatedParameter", unit, None, {})
            if dial.follows
            else Variable(dial.name, "parameter", unit, _tidy(dial.si), {})
        )
    return found


def _tidy(start: float) -> float:
    """It comes back from the XML bit for bit, so the FMU can tell whether its host changed it."""
    return float(f"{start:.15g}")
