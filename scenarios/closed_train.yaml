# Two sets with common suns and common carriers form a closed loop. Each is 98.5 % efficient, yet the
# train loses a sixth of its power, because nine times the input power runs round the loop.
#
# Look at circulation/power, and at `gdyn steady`: the carriers take 10.14 and -9.14 times the input.
# The ratios and efficiencies are Filipenkov's (2014); inertias and loads are assumed.
gdyn: 1
title: Closed two-set train with circulating power

shafts:
  suns: {inertia: 0.01 kg*m^2}
  carriers: {inertia: 0.02 kg*m^2}
  ring: {inertia: 0.1 kg*m^2}

components:
  P1: {type: planetary, sun: suns, carrier: carriers, ring: ring, basic_ratio: -2.55, efficiency: 0.985}
  P2: {type: planetary, sun: suns, carrier: carriers, ring: ground, basic_ratio: -2.2, efficiency: 0.985}
  motor: {type: speed, shaft: carriers, speed: 1500 rpm}
  load: {type: torque, shaft: ring, torque: {points: [[0.2 s, 0], [0.8 s, -500 N*m]]}}

gearbox: {input: carriers, output: ring}

run: {duration: 1 s}
