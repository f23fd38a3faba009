# Full load in second gear from low speed, through the resonance of a dual-mass flywheel. The engine
# fires twice a revolution, and that order meets the flywheel's mode. Above it the flywheel isolates.
#
# Look at order 2 of the gearbox input's speed, in the run and as the linear model predicts it:
#   gdyn run engine_vibration.yaml -o run_up.h5
#   gdyn plot run_up.h5 input/speed flywheel/torque --orders engine
#   gdyn vibration engine_vibration.yaml --speed 750rpm:3000rpm
# Try --set secondary=0.08kg*m^2: the resonance moves down towards idle.
#
# Assumed: everything. The flywheel is stiffer than a good one, whose resonance lies below idle.
gdyn: 1
title: Run-up through the resonance of a dual-mass flywheel
include: [library:petrol, library:manual, library:car]

parameters:
  secondary: 0.02 kg*m^2    # the flywheel's second mass, with the clutch

shafts:
  engine: {inertia: 0.2 kg*m^2, speed: 800 rpm}
  input: {inertia: $secondary}

components:
  engine:
    throttle: 1
    full_load: {units: [rpm, N*m], points: [[400, 170], [4000, 250], [6500, 200]]}
    ripple: {cylinders: 4, amplitude: 0.8, harmonics: [0.3]}
  flywheel:
    type: damper
    between: [engine, input]
    stages: [{stiffness: 10 N*m/deg, until: 3 deg}, {stiffness: 30 N*m/deg, until: 25 deg}, {stiffness: 200 N*m/deg}]
    hysteresis: 5 N*m
    damping: 0.5 N*m*s/rad
  # The car's own value stands for the tyres' slip, which damps the shuffle but not the firing.
  half_shafts: {damping: 50 N*m*s/rad}

gearbox:
  start: 2

run: {duration: 4 s, sample: 0.5 ms, start: settled}
