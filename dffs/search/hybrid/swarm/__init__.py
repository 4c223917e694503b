"""The outer loop of the hybrid optimiser: the particles, their archive, and the sharing of a run's budget.

The two objectives are handled by decomposition, as in MOEA/D: each particle minimises its own weighted sum of cost and
CO2. Where a classical particle would move by a velocity, this one is improved by local search, which makes the method
a memetic algorithm. It anneals its routes (`hybrid.routing`) and has the best of them scheduled (`hybrid.scheduling`).
Its personal best and a leader from the archive act on it through a crossover that copies whole trips.

Read the modules in this order:

1. `generations`: the main loop, which decides what each generation does.
2. `particle`: one particle's work in a generation.
3. `archive`: the Pareto front of the plans found so far.
4. `scalarisation`: the weights of cost and CO2 along that front.
5. `cooling`: the phases of a run, its temperatures and the length of its generations.
6. `capacity`: the estimates of production that routing works with, and how they are learnt from the schedules.
7. `recombination`: the integer programme that combines the best trips of all the particles.
8. `punctuality`: the allowance for delays, the protection of due dates, and the choice of the plans to return.
9. `polishing`: the generations that only search schedules, to repair an infeasible plan or to finish the front.

`tuning` holds the constants, each with its meaning and reason.

A *fraction* is the share of the run's budget that is spent. An *evaluation* is one routing move, or as much work on a
schedule. A plan's *improvement potential* is the most that a better schedule for the same routes could save.
"""
