# With two equal sets the ring stands still under any load. A torque on it loads both sets, and the
# motor supplies only their losses: this is how gears are tested at high power with a small motor.
#
# Look at the motor's power beside circulation/power. The scheme is Filipenkov's (2014); inertias
# and loads are assumed.
gdyn: 1
title: Back-to-back test rig

shafts:
  suns: {inertia: 0.01 kg*m^2}
  carriers: {inertia: 0.02 kg*m^2}
  ring: {inertia: 0.1 kg*m^2}

components:
  P1: {type: planetary, sun: suns, carrier: carriers, ring: ring, basic_ratio: -2.5, efficiency: 0.985}
  P2: {type: planetary, sun: suns, carrier: carriers, ring: ground, basic_ratio: -2.5, efficiency: 0.985}
  motor: {type: speed, shaft: carriers, speed: 1000 rpm}
  lever: {type: torque, shaft: ring, torque: {points: [[0.1 s, 0], [0.8 s, -1000 N*m]]}}

run: {duration: 1 s}
