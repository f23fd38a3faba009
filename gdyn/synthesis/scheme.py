"""One gearbox, worked out with its real teeth."""

from pathlib import Path
from typing import Any

from gdyn.results.files import write_file
from gdyn.scenario.load import from_tree
from gdyn.scenario.model import Scenario
from gdyn.synthesis import parts
from gdyn.synthesis.bench import Bench
from gdyn.synthesis.brief import DESIGN_TORQUE, RESERVE, Brief
from gdyn.synthesis.lever import Lever
from gdyn.synthesis.merit import Duty, Merit, count_parts
from gdyn.synthesis.search import Draft
from gdyn.synthesis.sets import GearSet, scheme_name
from gdyn.synthesis.teeth import Teeth, real_ks


class Scheme:
    """Its speeds and torques are multiples of the input's, from the steady analysis."""

    def __init__(self, draft: Draft, brief: Brief, lever: Lever) -> None:
        self.draft, self._brief, self._lever = draft, brief, lever
        self.name = scheme_name(draft.sets)
        toothed = list(zip(draft.sets, draft.teeth, strict=True))
        sets = {n: keys for each in toothed for n, keys in parts.toothed_sets(*each, brief).items()}
        elements = {
            gear: parts.element(gear, draft.clutch if gear == lever.direct else None)
            for gear in lever.gears
        }
        self._tree = parts.gearbox_tree(lever.links, sets, elements)
        self._steady = parts.steady_gears(self._tree)
        self.ratios: dict[str, float] = {gear: s["ratio"] for gear, s in self._steady.items()}
        self._duties = {gear: Duty.of(facts) for gear, facts in self._steady.items()}
        self.sets = [self._set_facts(*each) for each in toothed]
        fastest = max(max(s["planet_speed"], s["second_planet_speed"] or 0) for s in self.sets)
        self.merit = Merit.of(self._duties, brief.shares, fastest, count_parts(draft.sets, lever))
        self.score = self.merit.score(brief.weights)

    def __repr__(self) -> str:
        return f"<Scheme {self.name}, score {self.score:.2f}>"

    @property
    def mechanisms(self) -> list[int]:
        return sorted(m.number for gear_set in self.draft.sets for m in gear_set.mechanisms)

    @property
    def drives(self) -> bool:
        """Whether power comes out in every gear."""
        return all(duty.efficiency for duty in self._duties.values())

    def _set_facts(self, gear_set: GearSet, teeth: Teeth) -> dict[str, Any]:
        main, row, ks = gear_set.main, gear_set.row, real_ks(gear_set, teeth)
        name, driving = parts.set_name(main), [s for s in self._steady.values() if "sets" in s]
        speed = max(abs(gear["sets"][name]["planet_speeds"]["planet"]) for gear in driving)
        counts = {"sun": teeth.sun, "planet": teeth.planet, "ring": teeth.ring}
        if teeth.second_planet:
            counts["second_planet"] = teeth.second_planet
        links = {"sun": main.sun, "carrier": main.carrier, "ring": main.ring}
        if row:
            member = "second_sun" if gear_set.kind == "two suns" else "second_ring"
            counts[member], links[member] = teeth.second_central, gear_set.central[-1]
        return {
            "name": gear_set.name,
            "kind": gear_set.kind,
            **links,
            "teeth": counts,
            "planets": teeth.planets,
            "k": ks[0],
            "row_k": ks[1] if row else None,
            "planet_speed": speed,
            "second_planet_speed": speed * teeth.planet / teeth.second_planet if row else None,
        }

    @property
    def gears(self) -> dict[str, dict[str, Any]]:
        found = {}
        for gear, asked in self._lever.gears.items():
            name = self._steady[gear]["closed"][0]
            slips = [s["elements"][name]["slip"] for s in self._steady.values() if "elements" in s]
            found[gear] = {
                "asked": asked,
                "ratio": self.ratios[gear],
                "error": self.ratios[gear] / asked - 1,
                **self._duties[gear]._asdict(),
                "element": name,
                "element_slip": max(map(abs, slips)),
            }
        return found

    def facts(self) -> dict[str, Any]:
        """As in `gdyn synth --json`."""
        gears, clutch = self.gears, self.draft.clutch
        return {
            "name": self.name,
            "mechanisms": self.mechanisms,
            "score": self.score,
            "penalties": self.merit.penalties(self._brief.weights),
            **self.merit._asdict(),
            "ratio_error": max(abs(gear["error"]) for gear in gears.values()),
            "clutch": clutch and list(clutch),
            "sets": self.sets,
            "gears": gears,
        }

    def _bench(self, torque: float | str, reserve: float | str) -> Bench:
        return Bench(self._tree, self.facts(), self._brief, self._lever, torque, reserve)

    def scenario(
        self, torque: float | str = DESIGN_TORQUE, reserve: float | str = RESERVE
    ) -> Scenario:
        """The box on a test bench, shifting through every gear.

        Each brake and the clutch can hold `reserve` times what the input `torque` puts on it.
        """
        return from_tree(self._bench(torque, reserve).tree())

    def write(
        self, path: str | Path, torque: float | str = DESIGN_TORQUE, reserve: float | str = RESERVE
    ) -> None:
        """The same as a scenario file."""
        write_file(Path(path), self._bench(torque, reserve).text())
