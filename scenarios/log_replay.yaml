# A six-speed replays a log: the engine's torque, the output speed and the gear come from it.
# The log is simulated, with noise added. It is no measurement: put your own in its place.
#
# Lay the logged turbine speed over the run, then try --set apply=1.5s, with which it was made:
#   gdyn compare log_replay.h5 log_replay.csv --map "Turbine speed=input/speed"
gdyn: 1
title: A simulated log, replayed
include: [library:converter, library:6hp]

parameters:
  start: 1 s    # the log's time at the run's zero
  apply: 0.9 s

shafts:
  engine:
    inertia: 0.2 kg*m^2    # assumed
    speed: {file: log_replay.csv, column: Engine speed, from: $start}

components:
  drive: {type: torque, shaft: engine, torque: {file: log_replay.csv, column: Engine torque, from: $start}}
  road: {type: speed, shaft: output, speed: {file: log_replay.csv, column: Output speed, from: $start}}

gearbox:
  gear: {file: log_replay.csv, column: Gear, from: $start}
  timing: {release: 0.4 s, apply: $apply, overlap: 0.3 s}

run: {duration: 10 s, sample: 5 ms}
