"""The shift sheet: every shift of a gearbox over loads and oil temperatures.

`rig` takes from the scenario what would disturb a shift, `cases` lists the cells, `timing` and
`speeds` say how and at which speed each shifts, `trial` runs it, and `cells` holds it against
its `limits`.
"""
