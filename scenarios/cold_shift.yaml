# The first upshift of a winter morning. Thick oil fills the piston slowly and drags in the open
# clutches. The controller knows the oil's temperature, so it waits for the fill.
#
# Try --set oil=80degC, or the whole sheet: gdyn shifts cold_shift.yaml --temperatures=-25degC,80degC
gdyn: 1
title: The calibrated car's 1 to 2 with cold oil
include: [library:car_calibrated]

parameters:
  oil: -25 °C

oil: {temperature: $oil}

shafts:
  engine: {speed: 1950 rpm}

components:
  engine: {throttle: 40 %}
  vehicle: {speed: 13 km/h}

gearbox:
  start: 1
  shift_map: {minimum_time: 2 s}

run: {duration: 2.8 s, start: settled}
