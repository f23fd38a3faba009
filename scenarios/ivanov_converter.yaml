# Ivanov's train with a converter between the suns and the rings. Now there is a steady state, and
# the ratio does follow the load, which rises at 6 s. But the converter takes power to do it.
#
# Look at how the speeds settle, and at the converter's loss_power. The ratios are the paper's;
# the converter, inertias and loads are assumed.
gdyn: 1
title: Ivanov's train closed by a converter

shafts:
  input: {inertia: 0.3 kg*m^2, speed: 100 rad/s}
  suns: {inertia: 0.05 kg*m^2}
  rings: {inertia: 0.2 kg*m^2}
  output: {inertia: 2 kg*m^2, speed: 50 rad/s}

components:
  P1: {type: planetary, sun: suns, carrier: input, ring: rings, basic_ratio: -1.5}
  P2: {type: planetary, sun: suns, carrier: output, ring: rings, basic_ratio: -9}
  drive: {type: torque, shaft: input, torque: 100 N*m}
  load: {type: drag, shaft: output, quadratic: 0.04}
  hill: {type: torque, shaft: output, torque: {points: [[6 s, 0], [6.5 s, -80 N*m]]}}
  converter:
    type: torque_converter
    between: [suns, rings]
    reference_speed: 200 rad/s
    pump_torque: {points: [[0, 30], [0.6, 26], [0.85, 18], [1, 0]]}
    torque_ratio: {points: [[0, 3.5], [0.3, 2.4], [0.6, 1.45], [0.85, 1], [1, 1]]}

gearbox: {input: input, output: output}

run: {duration: 14 s, sample: 10 ms}
