# Ivanov's train has two degrees of freedom and is claimed to adapt its ratio by itself. Started at
# the paper's operating point, it runs away: nothing balances the suns and the rings.
#
# Look at the speeds, and see what is left over with
#   gdyn steady ivanov_open.yaml --speed 100rad/s --shaft-speed output=50rad/s --load 200Nm
# ivanov_converter closes the loop. The ratios, speeds and torques are the paper's; inertias are assumed.
gdyn: 1
title: Ivanov's two-degree-of-freedom train, left open

shafts:
  input: {inertia: 0.3 kg*m^2, speed: 100 rad/s}
  suns: {inertia: 0.05 kg*m^2}
  rings: {inertia: 0.2 kg*m^2}
  output: {inertia: 2 kg*m^2, speed: 50 rad/s}

components:
  P1: {type: planetary, sun: suns, carrier: input, ring: rings, basic_ratio: -1.5}
  P2: {type: planetary, sun: suns, carrier: output, ring: rings, basic_ratio: -9}
  drive: {type: torque, shaft: input, torque: 100 N*m}
  load: {type: torque, shaft: output, torque: -200 N*m}

gearbox: {input: input, output: output}

run: {duration: 1 s}
