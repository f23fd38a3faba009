# The same two sets as in closed_train, joined so that the power splits instead of circulating:
# ratio 8.81 at 97.7 % efficiency.
#
# Look at `gdyn steady`: ring 1 and carrier 2 both deliver power to the rotor. The ratios and
# efficiencies are Filipenkov's (2014); inertias and loads are assumed.
gdyn: 1
title: Helicopter reducer with split power

shafts:
  turbine: {inertia: 0.3 kg*m^2, speed: 1500 rpm}
  link: {inertia: 0.05 kg*m^2}     # ring 2 and sun 1
  rotor: {inertia: 300 kg*m^2}

components:
  P1: {type: planetary, sun: link, carrier: ground, ring: rotor, basic_ratio: -2.55, efficiency: 0.985}
  P2: {type: planetary, sun: turbine, carrier: rotor, ring: link, basic_ratio: -2.2, efficiency: 0.985}
  drive: {type: torque, shaft: turbine, torque: 1200 N*m}
  air: {type: drag, shaft: rotor, quadratic: 12}

gearbox: {input: turbine, output: rotor}

run: {duration: 3 s}
