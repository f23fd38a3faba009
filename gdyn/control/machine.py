"""A scenario's own state machines: phases, formulas for what they set, and for when they end."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

from gdyn import limits
from gdyn.control.gearbox import GEAR
from gdyn.control.held import target_of
from gdyn.curves.form import Form
from gdyn.curves.signals import read_formula
from gdyn.errors import KeyPath, Place, Problem, ScenarioError, refusal, suggestion
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, Expr, where
from gdyn.system.inputs import Claim, Input
from gdyn.system.lowering import Context
from gdyn.system.phases import Phases
from gdyn.system.primitives import key_path
from gdyn.values.functions import Formula
from gdyn.values.measures import NUMBER, Measure
from gdyn.values.model import Model, Name
from gdyn.values.reading import warn
from gdyn.values.text import place_of


@dataclass(frozen=True)
class FormulaOf(Form):
    """A formula, with or without the key `formula` before it."""

    y: Measure = NUMBER

    keys = (("formula",),)

    def read(self, given: object) -> Formula:
        if isinstance(given, Mapping):
            given = given[self.chosen(given, "a formula is needed here.")]
        return read_formula(given)


Written = Annotated[Formula, FormulaOf()]


class Transition(Model):
    """A way out of a phase. Of several that are due, the first is taken."""

    to: Name
    """The next phase. The same one begins again."""
    when: Written
    """A condition, such as `K.slip < 20 rpm and elapsed > 0.1 s`."""


class Phase(Model):
    """One step of a state machine."""

    outputs: dict[Name, Written] = {}  # noqa: RUF012
    """What it sets, such as `K.command` or `gearbox.gear`, each to a value or a formula."""
    transitions: tuple[Transition, ...] = ()
    """Without any, it lasts to the end."""

    @property
    def _place(self) -> Place | None:
        formulas = [*self.outputs.values(), *(way.when for way in self.transitions)]
        return place_of(formulas[0].text) if formulas else None


class StateMachine(Model):
    """Control logic as phases that follow each other."""

    phases: dict[Name, Phase]
    """By name. It starts in the first."""
    outputs: dict[Name, Written] = {}  # noqa: RUF012
    """For the phases that do not set them."""
    transitions: tuple[Transition, ...] = ()
    """From every other phase. They come before a phase's own."""

    def check(self) -> None:
        if not 0 < len(self.phases) <= limits.PHASES:
            raise refusal(f"needs from 1 phase up to the limit of {limits.PHASES}.", "phases")
        ways = list(self._ways())
        if len(ways) > limits.TRANSITIONS:
            raise refusal(f"the transitions are over the limit of {limits.TRANSITIONS}.", "phases")
        problems = [
            Problem(
                f'there is no phase "{way.to}". {suggestion(way.to, self.phases)} '
                "An empty one is written {}.",
                path=(*path, "to"),
            )
            for path, _, way in ways
            if way.to not in self.phases
        ]
        for output in self._targets:
            lacking = [name for name, phase in self.phases.items() if output not in phase.outputs]
            if lacking and output not in (GEAR, *self.outputs):
                message = (
                    f'the phase "{lacking[0]}" does not say what "{output}" is. Give it there, or '
                    'for all phases in "outputs" beside "phases".'
                )
                problems.append(Problem(message, path=("phases", lacking[0])))
        if problems:
            raise ScenarioError(*problems)
        for name in list(self.phases)[1:]:
            if not any(way.to == name and sources != (name,) for _, sources, way in ways):
                warn(f'no transition leads to the phase "{name}".', self.phases[name]._place)

    @property
    def _targets(self) -> list[str]:
        own = (output for phase in self.phases.values() for output in phase.outputs)
        return list(dict.fromkeys((*self.outputs, *own)))

    def _ways(self) -> Iterator[tuple[KeyPath, tuple[str, ...], Transition]]:
        """Each transition with its path and the phases that it leaves."""
        for number, way in enumerate(self.transitions):
            yield ("transitions", number), tuple(n for n in self.phases if n != way.to), way
        for name, phase in self.phases.items():
            for number, way in enumerate(phase.transitions):
                yield ("phases", name, "transitions", number), (name,), way

    def declare(self, system: Builder) -> None:
        """Before the parts, so that the first phase's commands count for their initial speeds."""
        machine = system.phases(*self.phases)
        for path, sources, way in self._ways():
            own = path[0] == "phases"
            context = Context(is_test=True, machine=machine, phases=sources, restarts=own)
            machine.go(sources, way.to, when=system.formulas.use(way.when, context))
        for output in self._targets:
            target = target_of(output)
            if other := system.claims.get(target):
                message = f'"{output}" is set by the {other.who} already.'
                raise refusal(message, *self._path_of(output, system.owner))
            value = partial(self._output, system, machine, output)
            system.claims[target] = Claim(system.owner, self._path_of(output, system.owner), value)

    def _path_of(self, output: str, owner: str) -> KeyPath:
        phases = [
            ("phases", name) for name, phase in self.phases.items() if output in phase.outputs
        ]
        return *key_path(owner), *(() if output in self.outputs else phases[0]), "outputs", output

    def _output(
        self, system: Builder, machine: Phases, output: str, target: Input
    ) -> tuple[Expr, float | None]:
        own = {
            (n,): phase.outputs[output]
            for n, phase in self.phases.items()
            if output in phase.outputs
        }
        others = tuple(name for name in self.phases if (name,) not in own)
        usual = {others: self.outputs[output]} if others and output in self.outputs else {}
        value, at_start = FALSE, None
        for phases, written in (usual | own).items():
            formula = replace(written, measure=target.measure)
            context = Context(0.0, target.choices, False, machine, phases, restarts=phases in own)
            value = where(machine.during(*phases), system.formulas.use(formula, context), value)
            if machine.names[0] in phases:
                at_start = system.formulas.at_start(formula, context)
        return value, at_start
