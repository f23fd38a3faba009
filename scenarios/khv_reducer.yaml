# A K-H-V reducer of ratio -50, loaded more and more. Its efficiency rises with the torque.
#
# Look at the reducer's power_output over power_carrier, and at its load capacity, which this prints:
#   gdyn steady khv_reducer.yaml --speed 1450rpm --torque 6Nm
# The teeth, module, pressure angle and best efficiency of 0.94 are from Plekhanov and Ovsyannikov (2013).
# The rest of the curve, the face width, material, rollers, inertias and loads are assumed.
gdyn: 1
title: K-H-V reducer whose efficiency rises with torque

shafts:
  eccentric: {inertia: 0.002 kg*m^2}
  output: {inertia: 0.05 kg*m^2}

components:
  reducer:
    type: khv
    carrier: eccentric
    ring: ground
    output: output
    teeth: {planet: 100, ring: 102}
    efficiency: {points: [[20 N*m, 0.7], [50 N*m, 0.83], [100 N*m, 0.9], [175 N*m, 0.93], [250 N*m, 0.94]]}
    strength:
      module: 1.5 mm
      face_width: 22.5 mm
      pressure_angle: 50 deg
      rollers: {diameter: 16 mm, length: 40 mm}
  motor: {type: speed, shaft: eccentric, speed: 1450 rpm}
  load: {type: torque, shaft: output, torque: {points: [[0, 0], [3 s, 300 N*m]]}}

gearbox: {input: eccentric, output: output}

run: {duration: 3 s}
