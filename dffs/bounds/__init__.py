"""Lower bounds that prove how far a Pareto front can be from the optimum, by column generation over truck trips.

The planning problem is relaxed to a set-partitioning linear programme with a column for each possible trip. Any dual
values give a Lagrangian bound once the pricing problem is solved exactly, so the work can be stopped at any moment.
docs/bounds.md says which plans are covered. Read the modules in this order:

1. `front` chooses the weights of cost and CO2, and shares the time among them.
2. `relaxation` states the rows and the objective. It draws on `goods` (what is carried), `geography` (legs and pickup
   sequences) and `factory_limits` (machine hours and load balance, less what stock saves).
3. `master` holds the restricted master problem and the Lagrangian bound, and `columns` turns trips into its columns.
4. `pro_rata` gives a quick first bound and the initial duals.
5. `column_generation` is the main loop, with its stabilisation. `cuts` separates rounded capacity cuts.
6. `pricing` solves the pricing problem, on the arrays of `graphs`, with the ng-route algorithm in `labelling`.

Each tuning constant is at the top of the module that uses it. Throughout, `kind` is a truck type or its index.
"""

from dffs.bounds.front import bound_front

__all__ = ["bound_front"]
