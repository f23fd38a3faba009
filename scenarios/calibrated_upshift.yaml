# An upshift as a production controller makes it. It fills the piston of E, hands the torque over from
# C, and leads the engine down to the new ratio while it takes most of that torque from the engine.
# It works all this out from the model, so the same two targets serve every load.
#
# Try --set throttle=25%, or --set inertia_time=300ms.
# Try --set kiss_error=-0.2bar: the controller thinks that the pistons touch sooner than they do.
gdyn: 1
title: The calibrated car, 1 to 2 under power
include: [library:car_calibrated]

parameters:
  throttle: 70 %
  torque_time: 300 ms
  inertia_time: 450 ms
  kiss_error: 0 bar

shafts:
  engine: {speed: 2720 rpm}

components:
  engine: {throttle: $throttle}
  vehicle: {speed: 20 km/h}

gearbox:
  start: 1
  shift_map: null
  shifts:
    - {at: 0.5 s, to: 2}
  control:
    torque_time: $torque_time
    inertia_time: $inertia_time
    errors: {kiss_pressure: $kiss_error}

run: {duration: 2.2 s, start: settled}
