# At full throttle into a 14 % hill. The box shifts down as the vehicle slows and then stays there:
# the map holds back an upshift that the higher gear could not sustain, so it does not hunt.
gdyn: 1
title: 42 t vehicle on a hill
include: [library:heavy_automatic]

components:
  vehicle:
    speed: 50 km/h
    grade_by_distance: {points: [[60 m, 0], [90 m, 14 %], [380 m, 14 %], [410 m, 0]]}

gearbox: {start: 4}

driver:
  speed: 70 km/h

run: {duration: 70 s, sample: 5 ms, start: settled}
