# The upshift through a tooth contact with lash, which makes it stiff. The contact's data are assumed.
gdyn: 1
title: Lossless eight-speed, 1 to 2, through a stiff contact
include: [upshift.yaml]

shafts:
  pinion: {inertia: 0.005 kg*m^2}

components:
  teeth: {type: spring, between: [output, pinion], stiffness: 1e8, damping: 3000, backlash: 0.002}
  axle: {between: [pinion, car]}
