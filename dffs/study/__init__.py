"""Studies: repeated runs of several algorithms on several order books, and the statistics that compare them.

1. `design` says what to run: cases (problems), contenders (algorithms with their parameters) and seeds.
2. `runner` makes a `trial` of each combination that is not yet done, and submits it to local `workers` or to a Dask
`cluster`.
3. `folder` stores the design and each outcome, so that an interrupted study can be resumed.
4. `statistics` computes the hypervolumes and significance tests, and `report` words them.

`tuning` applies the same measure to the dashboard's saved runs.
"""
