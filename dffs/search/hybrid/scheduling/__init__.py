"""Production scheduling for given truck routes: which machine makes each job, and when.

Each factory is a hybrid flow shop with sequence-dependent changeovers, machine calendars and eligibility. Routing has
already put every job on a truck and chosen its factory. This package sequences the machines so that storage, drivers'
waiting, lateness and changeovers cost least within the factories' hours. It may still move a job to another factory,
and hand stock from one job to another.

Read the modules in this order:

1. `candidate`: what the swarm gives to the scheduler, and what it gets back.
2. `scheduler`: the entry point, which decides the steps that a routing solution gets.
3. `state` and `sequences`: the data that every step works on, and how a move is timed and undone.
4. `objective`, `delivery_cost` and `reassignment`: what a schedule is estimated to cost.
5. `dispatching`: a first schedule, by list scheduling.
6. `moves` and `annealing`: the local search.
7. `idle_time`: from machine sequences to a plan with its true cost, by right shift and idle-time insertion.
8. `priority_search`: a search on the trucks' priorities, for plans that are late.
9. `bidirectional` and `feasibility_repair`: a search for plans that overrun the factories' hours.

The tuning constants stand at the top of the module that uses them, each with its meaning and its reason. Those with
the widest effect, which set the budget and the price of an untidy schedule, are in `scheduler`.

These words are used throughout:

- A *batch* is the jobs that one truck loads at one factory.
- A *campaign* is the jobs that one machine makes between two changeovers.
- *Cost* is money. *Value* is the objective of the particle that asks: cost_weight × cost + co2_weight × kg of CO2.
- *Overrun* is the hours by which jobs end after their factory's available hours.
- *Extension* is the hours by which jobs end after their factory's makespan in a freshly dispatched schedule.
- *Work* is a deterministic clock, so that a search with a budget of evaluations is repeatable. One work unit is
  about the time that it takes to time one operation. The constants named `*_WORK` charge the other steps in that unit.
"""
