"""The compiled model: the rules and costs of `dffs.model`, written again over arrays so that kernels can call them.

Every search times and costs its plans with these functions, and tests hold them to the readable model.

- `arrays`: a problem and a plan as arrays, and the conversions from and to the model's records.
- `calendars`: when machines, docks and customers' gates are open.
- `machines`: the shop floor, changeovers, and when an operation starts and ends.
- `stock`: what a job's share of the stock spares it.
- `trips`: the timing and cost of one truck's trip.
- `delays`: what ordinary delays are expected to add to that.
- `evaluation`: a whole plan's cost, CO2 and violation.
- `departures`: choosing when each trip starts, and which vehicle drives it.

Hours count from the plan's start, and costs are in the plant's currency. A comment such as `[job, stage]` gives an
array's axes, and a name in capitals gives the record type of its elements.
"""
