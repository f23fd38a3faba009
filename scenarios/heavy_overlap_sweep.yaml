# Run with `gdyn sweep`. Flare on the side of little overlap, tie-up on the other. The brakes of this
# box take a hundred kilojoules in a shift, so look at slip_work as well.
gdyn: 1
title: Overlap against apply time, 4HP-250-like 2 to 3
include: [library:diesel, library:4hp250, library:tracked]

parameters:
  overlap: 300 ms
  apply: 700 ms

shafts:
  engine: {speed: 1800 rpm}

components:
  engine: {throttle: 1}
  lockup: {command: 1}

gearbox:
  start: 2
  shifts:
    - {at: 0.3 s, to: 3, release: 350 ms, apply: $apply, overlap: $overlap}

run: {duration: 2.2 s, start: settled}

sweep:
  vary:
    overlap: "50 ms : 650 ms : 25"
    apply: "400 ms : 1200 ms : 17"
