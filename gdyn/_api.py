"""Where the names in `gdyn.__all__` come from."""

# ruff: noqa: F401
from gdyn.analyses import modes, steady
from gdyn.components.clutch import Brake, Clutch
from gdyn.components.custom import CustomTorque
from gdyn.components.damper import Damper
from gdyn.components.dog_clutch import DogClutch
from gdyn.components.drag import Drag
from gdyn.components.engine import Engine
from gdyn.components.gears.differential import Differential
from gdyn.components.gears.double_pinion import DoublePinion
from gdyn.components.gears.gear import Gear
from gdyn.components.gears.khv import KHV
from gdyn.components.gears.planetary import Planetary
from gdyn.components.gears.ravigneaux import Ravigneaux
from gdyn.components.gears.stepped import SteppedPlanetary
from gdyn.components.gears.wolfrom import Wolfrom
from gdyn.components.motor import Motor
from gdyn.components.one_way_clutch import OneWayClutch
from gdyn.components.speed import Speed
from gdyn.components.spring import Spring
from gdyn.components.synchronizer import Synchronizer
from gdyn.components.torque import Torque
from gdyn.components.torque_converter import TorqueConverter
from gdyn.components.vehicle import Vehicle
from gdyn.control.controller import Controller
from gdyn.control.driver import Driver
from gdyn.control.gearbox import Gearbox
from gdyn.control.schedules import Shift
from gdyn.errors import GdynError, ResultError, ScenarioError, ScenarioWarning, SimulationError
from gdyn.results.result import Result
from gdyn.results.sweep import SweepResult
from gdyn.scenario.model import Run, Scenario, Shaft
from gdyn.simulation import load, read, simulate
from gdyn.studies.sweep import sweep
from gdyn.studies.synthesis import synthesize
from gdyn.studies.tune import tune
