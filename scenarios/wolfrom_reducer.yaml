# A 3K (Wolfrom) set gets ratio 125 out of two rings that differ by three teeth. The price is the
# rolling power in the ring meshes, many times the input power.
#
# Look at `gdyn steady`: the loss in each mesh, and the efficiency backwards. All data are assumed.
gdyn: 1
title: 3K (Wolfrom) reducer

shafts:
  motor: {inertia: 2e-4 kg*m^2, speed: 0}
  arm: {inertia: 2 kg*m^2}

components:
  reducer:
    type: wolfrom
    sun: motor
    ring: ground
    second_ring: arm
    teeth: {sun: 18, planet: 27, ring: 72, second_ring: 75}
    mesh_efficiency: {external: 0.985, internal: 0.993}
    planets: {count: 3, inertia: 2e-5 kg*m^2}
  drive: {type: torque, shaft: motor, torque: 2 N*m}
  load: {type: drag, shaft: arm, viscous: 70}

gearbox: {input: motor, output: arm}

run: {duration: 0.5 s}
