"""From a log to a model, in these steps:

- `free.py`: the values to find, each as a share of its bounds;
- `drives.py`: the scenario with the log's columns in the place of its own signals;
- `windows.py`, `gears.py`: the stretches of the log that are run, one for each shift;
- `setup.py`: those three together, for one log;
- `replay.py`: the windows' runs, and their errors against the log;
- `search.py`: robust least squares on all windows together;
- `confidence.py`, `doubts.py`: how well the log determines each value, in numbers and in words;
- `parts.py`: what is left out in turn;
- `fitting.py`: all that in order;
- `record.py`, `result.py`: what comes of it.
"""
