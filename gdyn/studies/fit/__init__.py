"""From a log to a model, in these steps:

- `free.py`: the values to find, each as a share of its bounds;
- `drives.py`: the scenario with the log's columns in the place of its own signals;
- `windows.py`: the stretches of the log that are run, one for each shift;
- `replay.py`: a window's runs, and their errors against the log;
- `search.py`: robust least squares on all windows together;
- `confidence.py`: how well the log determines each value;
- `fitting.py`: all that in order, and the same again with parts of the log left out;
- `result.py`: what comes of it.
"""
