# A car with a belt CVT pulls away and is then floored. The ratio is set so that the input turns at a speed
# that goes with the pedal, and the clamping follows the engine's torque.
#
# Look at the engine's speed, which stays while the car's rises. With margin=0.8 the belt slips.
# gdyn steady cvt_car.yaml gives the efficiency over the ratio. All data is assumed.
gdyn: 1
title: Car with a belt CVT
include: [library:petrol, library:converter, library:car]

parameters:
  margin: 1.3                     # of the belt's capacity over the torque that is expected

shafts:
  engine: {speed: 750 rpm}
  input: {inertia: 0.07 kg*m^2}    # the turbine and the primary pulley
  secondary: {inertia: 0.05 kg*m^2}

components:
  engine: {throttle: {points: [[0.5 s, 0], [1 s, 35 %], [9 s, 35 %], [9.3 s, 1]]}}
  lockup: {command: {points: [[3 s, 0], [4.5 s, 1]]}}
  belt:
    type: variator
    between: [input, secondary]
    ratio: {formula: "(1400 rpm + engine.throttle * 3600 rpm) / max(secondary.speed, 100 rpm)"}
    min_ratio: 0.42
    max_ratio: 2.5
    initial_ratio: 2.5
    lag: 0.5 s
    capacity: {formula: "$margin * (120 N*m + engine.throttle * 200 N*m)"}
    efficiency: 0.94
    spin_loss: {points: [[0, 2 N*m], [6000 rpm, 5 N*m]]}
  reduction: {type: gear, between: [secondary, output], ratio: 1.7, efficiency: 0.985}
  vehicle: {speed: 0}

gearbox: {input: input, output: output}

run: {duration: 16 s, sample: 10 ms}
