# A tractor with an input-coupled power split pulls a plough from a creep. The engine drives the sun and the
# pump, the motor drives the ring, and the carrier is the output. At swash -1 the tractor stands, at 0
# the drive is wholly mechanical, and above that both branches add up.
#
# Below swash 0 power circulates back through the oil. See what that costs:
#   gdyn steady power_split_tractor.yaml --speed 1900rpm --torque 300Nm --plot split.png
# With relief=120bar the relief valve opens. All data is assumed.
gdyn: 1
title: Tractor with a hydrostatic power split

parameters:
  pull: 22 kN
  relief: 450 bar

shafts:
  engine: {inertia: 2.2 kg*m^2, speed: 1950 rpm}
  pump: {inertia: 0.02 kg*m^2}
  motor: {inertia: 0.02 kg*m^2}
  ring: {inertia: 0.12 kg*m^2}
  output: {inertia: 0.1 kg*m^2}
  wheels: {inertia: 600 kg*m^2}

components:
  engine:
    type: engine
    shaft: engine
    full_load: {units: [rpm, N*m], points: [[600, 450], [1400, 850], [1900, 750], [2200, 600]]}
    friction: {units: [rpm, N*m], points: [[0, 50], [2200, 110]]}
    throttle: 1
    stall_speed: 500 rpm
    governor: {speed: 1850 rpm, droop: 120 rpm}
  summing: {type: planetary, sun: engine, carrier: output, ring: ring, teeth: {sun: 36, ring: 72}, efficiency: 0.975}
  pump_gear: {type: gear, between: [engine, pump], ratio: 0.7, efficiency: 0.985}
  oil:
    type: hydrostatic
    between: [pump, motor]
    pump: {displacement: 110 cm^3, efficiency: 0.95, spin_loss: 4 N*m}
    motor: {displacement: 110 cm^3, efficiency: 0.95, spin_loss: 4 N*m}
    swash: {points: [[1 s, -0.9], [15 s, 1]]}
    leakage: 0.04 l/min/bar
    relief_pressure: $relief
  motor_gear: {type: gear, between: [motor, ring], ratio: 1/0.35, efficiency: 0.985}
  axles: {type: gear, between: [output, wheels], ratio: 32, efficiency: 0.93}
  plough: {type: brake, shaft: wheels, capacity: $pull * 0.85 m, command: 1}
  vehicle: {type: vehicle, shaft: wheels, mass: 9 t, wheel_radius: 0.85 m, rolling_resistance: 0.08}

gearbox: {input: engine, output: output}

run: {duration: 17 s, sample: 10 ms, start: settled}
