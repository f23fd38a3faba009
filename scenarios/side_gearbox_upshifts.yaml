# A 38 t vehicle at full throttle from second gear to sixth. Both side gearboxes shift at once, with no
# converter between them and the engine. From 3 to 4 and from 5 to 6 both elements of a box change, and the
# torque dips below zero. All data is assumed.
#
# Set it against the 42 t vehicle with its 4HP-250-like box, which makes fewer and larger steps:
#   gdyn new heavy_upshifts
#   gdyn run heavy_upshifts.yaml
#   gdyn run side_gearbox_upshifts.yaml
#   gdyn compare heavy_upshifts.h5 side_gearbox_upshifts.h5
# Output torque and torque hole are those of one side here. Jerk and slip work are the whole vehicle's.
gdyn: 1
title: T-64A-like vehicle, from second gear to sixth
include: [library:side_gearboxes]

parameters:
  overlap: 110 ms
  apply: 1.2 s

shafts:
  engine: {speed: 1700 rpm}

components:
  engine: {throttle: 1}

gearbox:
  start: 2
  timing: {release: 250 ms, apply: $apply, overlap: $overlap}
  shifts:
    - {at: 0.5 s, to: 3}
    - {at: 1.3 s, to: 4}
    - {at: 2.5 s, to: 5}
    - {at: 4.7 s, to: 6}

run: {duration: 10 s, start: settled}
