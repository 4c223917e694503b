"""Vehicle routing: which truck takes each order, from which factories, in which sequence and from which hour.

The problem is a multi-depot one with a mixed fleet, soft time windows and multiple trips, in which the factory that
serves each job, and the job's share of the stock there, are also decisions. The method is simulated annealing over
ruin and recreate, after Christiaens and Vanden Berghe's Slack Induction by String Removals (SISR). Production is not
scheduled here. It appears only as capacity constraints and a price on early starts, which the swarm calibrates from
the schedules that the routes get.

Read the modules in this order:

1. `data`: what is fixed throughout a search.
2. `routes`: the routes while they are searched, their elementary edits, and commit and rollback.
3. `prices`: the objective, with its Lagrange multipliers and adaptive penalties.
4. `evaluation`: a trip's exact distance, cost and times. `multi_trip` adds the delays of sharing vehicles.
   `rules` says which truck types may drive a trip, and which trips no plan may hold.
5. `ruin`, `pickups`, `stock` and `crossover`: the operators that begin a move.
6. `insertion`, which estimates what inserting a shipment would add, and `recreate`, which ends every move.
7. `solution`: routes in the compact form that the rest of the optimiser uses. `construction` makes the first ones.
8. `annealing`: the search loop, and the only function here that is compiled to be called from Python.

`tuning` holds every constant that could reasonably have another value.

A few words are used throughout. A *shipment* is an order, or one part of an order that fits no truck. It has one
*stop*, and one or more *jobs*. A *truck* is a numbered slot that holds one *trip* (a route): its *pickups* at
factories, then its stops. A *kind* is a truck type, and its *home* is the factory that it belongs to, if any. A *cost*
is money, whereas a *value* or *price* is in the units of the objective, a weighted sum of money and CO2. The *scale* is
the value of a typical routing decision.
"""
