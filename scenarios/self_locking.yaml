# The closed train with nearly equal sets has ratio 51 and is 40 % efficient. Backwards it self-locks:
# no torque on the ring turns it. It moves only once the motor helps, at 0.5 s.
#
# Look at the states of P1 and P2. The ratios and efficiencies are Filipenkov's (2014); inertias and
# loads are assumed.
gdyn: 1
title: Closed train that self-locks

shafts:
  suns: {inertia: 0.01 kg*m^2}
  carriers: {inertia: 0.02 kg*m^2}
  ring: {inertia: 0.1 kg*m^2}

components:
  P1: {type: planetary, sun: suns, carrier: carriers, ring: ring, basic_ratio: -2.55, efficiency: 0.985}
  P2: {type: planetary, sun: suns, carrier: carriers, ring: ground, basic_ratio: -2.5, efficiency: 0.985}
  load: {type: torque, shaft: ring, torque: {points: [[0, 0], [0.3 s, 500 N*m]]}}
  motor: {type: torque, shaft: carriers, torque: {points: [[0.5 s, 0], [1 s, 10 N*m]]}}

gearbox: {input: carriers, output: ring}

run: {duration: 1 s}
