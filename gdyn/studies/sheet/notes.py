"""What a reader of the sheet should know of how it was run."""

from collections.abc import Sequence

from gdyn.components.clutch import FrictionElement
from gdyn.studies.sheet.cases import Case
from gdyn.studies.sheet.rig import Rig
from gdyn.studies.sheet.timing import is_untimed


def notes_on(rig: Rig, cases: Sequence[Case]) -> list[str]:
    notes, pairs = list(rig.notes), dict.fromkeys((case.old, case.new) for case in cases)
    if untimed := [f"{old} → {new}" for old, new in pairs if is_untimed(rig, old, new)]:
        notes.append(
            f"No timing is given for {', '.join(untimed)}, so their commands jump. "
            "gearbox.timing gives one to all shifts."
        )
    thermals = {
        name: part.thermal
        for name, part in rig.scenario.components.items()
        if isinstance(part, FrictionElement) and part.thermal
    }
    own = [name for name, thermal in thermals.items() if "oil_temperature" in thermal.given_keys]
    if own and cases[0].temperature is not None:
        notes.append(
            f"The temperature of {', '.join(own)} starts from its own thermal.oil_temperature in "
            "every row. Leave that key out, and it follows the oil."
        )
    return notes
