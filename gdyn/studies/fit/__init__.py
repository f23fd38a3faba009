"""From a log to a model, in these steps:

- `free.py`: the values to find, each as a share of its bounds;
- `driven.py`, `drives.py`: the scenario with the log's columns in the place of its own signals;
- `windows.py`, `gears.py`: the stretches of the log that are run, one for each shift;
- `starting.py`, `orders.py`: how such a run begins, and how its gearbox is told to shift;
- `setup.py`: all that together, for one log;
- `replay.py`: the windows' runs, and their errors against the log;
- `search.py`: robust least squares on all windows together;
- `judging.py`: how well the log determines each value, by `confidence.py` and in `doubts.py`;
- `folds.py`: the search again, with parts of the log left out;
- `fitting.py`: all that in order;
- `record.py`, `result.py`: what comes of it.
"""
