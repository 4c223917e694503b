"""The swarm's tuning constants. Those that a user can set are the parameters of `hybrid.HYBRID` instead.

The values are empirical, so check a change against the benchmarks. A *fraction* is a share of the run's budget.
"""

# The phases of a run

POLISH_FACTOR, MIN_POLISH_SHARE, MAX_POLISH_SHARE = 1.5, 0.08, 0.9
"""The final polish gets this multiple of scheduling's share of the possible savings, within these limits. So the budget
goes to schedules when lateness or storage is large beside the trucks' cost, and otherwise to routes.
"""
SCHEDULING_FACTOR, MIN_SCHEDULING_SHARE, MAX_SCHEDULING_SHARE = 2.0, 0.15, 0.4
"""The same rule for the share of each generation, before the polish, that goes to scheduling the particles' routes."""
ELITE_SHARE = 0.65
"""The most of the polish that goes to the elite plans. MIN_POLISH_SHARE of the budget is always left for the rest."""

# The length of a generation

GENERATIONS, MIN_GENERATIONS = 80, 8
"""How many generations a run aims for, and the fewest that an evaluation limit is divided into. Particles exchange
plans and the estimates are corrected only between generations, so there must be enough of them.
"""
MIN_GENERATION_S, MAX_GENERATION_S = 0.1, 0.5
"""Limits on the time that a generation aims to take. Short ones are mostly overhead, and long ones delay progress."""
FIRST_EVALUATIONS, MAX_GENERATION_GROWTH = 100.0, 3.0
"""Under a time limit the machine's speed is unknown at first. So each particle starts with this few evaluations, and a
generation is at most this many times as large as the one before.
"""
MIN_PARTICLE_EVALUATIONS, MAX_PARTICLE_EVALUATIONS = 300, 10_000
"""Under an evaluation limit, these take the place of the limits in seconds. They are for one particle's generation."""
MAX_MOVES_PER_SHIPMENT = 60
"""The most that a particle tries in one generation, so that a small problem gets many short generations."""
MIN_MOVES_PER_JOB, MIN_MOVES_PER_S = 0.5, 3000
"""The least that a particle tries in a generation under a time limit: for each job, and for each second that the
generation should take. On a large problem or a busy machine, generations would otherwise shrink until they were all
overhead. That overhead holds the GIL, so it would also starve the dashboard.
"""

# Routing

START_TEMPERATURE, REPLAN_START_TEMPERATURE = 0.3, 0.06
"""The first temperature of routing, as a share of the routing scale. It is enough to move a district to another
factory. A re-plan starts cooler, so as not to undo the plans that it starts from.
"""
END_TEMPERATURE = 0.015
"""The last temperature, in the same unit. It accepts little but improvements."""
CROSSOVER_CHANCE = 0.05
"""The chance that a move is a route-exchange crossover, for each unit of the parameter c1 or c2."""
CROSSOVER_FROM = 0.6
"""Crossover begins at this share of the time before the polish. Any sooner, the particles converge before they have
different trips to trade.
"""
DISTRICT_TRUCKS = 12
"""How many neighbouring trips make a district. A crossover copies at most the share 1 − inertia of them."""
MIN_MOVES_PER_SHIPMENT_ON_ONE_PLAN = 3000
"""While the front is a single plan, cost and CO2 do not conflict, and depth is worth more than breadth. Only as many
particles then run as can each have this many moves in the whole run.
"""
SHORTLIST_SLOTS = 10
"""How many routing solutions one particle can put forward for scheduling in a generation."""

# Recombination

RECOMBINATION_SHARE, RECOMBINATION_EFFORT = 0.15, 1.5
"""The most of the budget that goes to set partitioning, and the evaluations that take about as long as one programme,
over the square of the number of shipments. Together they decide how many particles get one.
"""
SETTLING_SHARE = 0.08
"""The share of the budget between recombination and the polish, in which the new routes are annealed and scheduled."""
MAX_RECOMBINED_SHIPMENTS = 400
"""A larger programme takes longer than it is worth."""
POOLED_SOLUTIONS, RECOMBINED_TRIPS = 600, 1500
"""How many of the particles' latest positions give their trips, and how many of those enter the integer programme."""

# The weights of cost and CO2

CENTRING_UNTIL = 0.05
"""Until this fraction, the particles' carbon prices are centred on the slope of the front so far."""
WEIGHT_JITTER = 0.6
"""How far a particle's weights stray at random in a generation, as a share of the way to its neighbour's. That fills
the front between the particles.
"""
LEADER_SPREAD = 0.1
"""The standard deviation of a leader's position on the front, from 0 to 1, around the particle's own. A leader from
nearby has trips that suit the particle's weights.
"""
MAX_PRICE_SHIFT = 10
"""The middle carbon price stays within this factor of the natural one, as the slope of an early front is unreliable."""
NIGHT_H = 14
"""About how long a gate stays closed overnight. A truck's cost for these hours is part of the routing scale."""
FREE_KM_SHARE = 0.01
"""Where km are free, an insertion counts this share of the price of a km's time. It would otherwise choose blindly."""

# Punctuality

SCHEDULING_SCENARIOS = (2.0, 0.1, 0.1), (1.0, 0.25, 0.3), (0.0, 0.65, 0.6)
"""The scenarios in which scheduling prices a trip under delays, from the slowest to the printed one. Each has its
buffers in standard deviations, its weight in the truck's hours and its weight in lateness. The weights are about the
chances that a normal delay is nearest to each, where a quick day counts as a printed one.
"""
ROUTING_SCENARIOS = (1.5, 1.0, 0.4), (0.0, 0.0, 0.6)
"""The same for routing, which has less time. The printed one is timed only for a trip that is late in the other."""
DELAYED_LATE_FACTOR = 2.0
"""Under delays, lateness is searched at no less than this multiple of its price. The scenarios take one trip at a time,
so they miss some of the delays that machines pass on to each other.
"""
MIN_LATE_MULTIPLIER, MAX_LATE_MULTIPLIER = 0.3, 100.0
"""The limits on the value of protected lateness at the green end, as a multiple of its price."""
LATE_MULTIPLIER_RISE, LATE_MULTIPLIER_FALL = 1.4, 0.5
"""Its factors after a plan that is too late, and after one that is not. It settles where two thirds of the rough
schedules are too late, since the polish mends much of their lateness.
"""
EXTRA_LATE_SHARE, EXTRA_LATE_H, LATE_HOURS_FACTOR = 0.025, 24, 1.25
"""What is about as punctual as another plan: this share of the orders with due times may also be late, by so many
hours each, and the other plan's hours late may grow by this factor.
"""
QUEUE_STEP, QUEUE_SHARE = 0.1, 0.5
"""In each generation, the wait for machines that routing expects of a job moves by the first share towards a target.
That is the second share of its last wait if its order was late, and otherwise nothing.
"""
REHEARSAL_DAYS, LATE_ORDER_H = 50, 10
"""How many days a plan is rehearsed for, and the hours of lateness that are charged for each likely late order besides
its own, when the cheapest plan is chosen.
"""

# The archive

ARCHIVE_CAPACITY = 300
"""The most plans kept during the search. It is several times what is returned, so that thinning loses little."""
MAX_JOBS_RETURNED, MIN_PLANS_RETURNED = 100_000, 20
"""A very large problem returns only as many plans as have this many jobs in all, but no fewer than the minimum. Costing
more would keep the user waiting after Stop.
"""

# Scheduling and the polish. Annealing's temperatures here are shares of the improvement potential for each job.

ROUGH_TEMPERATURE = 0.03
"""For the short search that a particle's routes get in each generation, which has no time to recover from more heat."""
POLISH_START_TEMPERATURE, POLISH_END_TEMPERATURE = 0.3, 0.03
"""The first and last temperature of a long search of one plan's schedule."""
MILD_TEMPERATURE = 0.05
"""For a plan that is searched only now and then, and so must stay good. The elite plans also cool down to this."""
ELITE_PLANS = 6
"""How many plans are polished deeply. The rest start from their schedules, which beats a shallow search of each."""
PRIORITY_SEARCH_SHARE, MIN_TARDINESS_ERROR = 0.3, 0.02
"""Spend at most this share of the elite plans' budget on reordering truck priorities, and only for a plan whose
tardiness exceeds the routing estimate by this share of its improvement potential.
"""
REFILL_BELOW = 0.5
"""Once every plan has been polished, a front with under this share of the plans wanted gets more routing instead of
more polishing, so that the user has enough plans to choose from.
"""
CHAINS = 2
"""A single plan's schedule is searched in this many independent chains, which keeps two threads busy."""
REPAIR_FROM, REPAIR_CHANCE = 0.04, 0.85
"""If nothing is feasible by this fraction, a generation goes to repairing the least infeasible plan's schedule with
this chance. The other generations go on routing, in case the routes are the cause.
"""
REPAIR_START_TEMPERATURE, REPAIR_END_TEMPERATURE = 0.06, 0.01
"""The first and last temperature of each cooling of bidirectional scheduling, in units of a mean operation's hours."""

# The estimates of production

CAPACITY_STEP, OVERRUN_STEP = 0.04, 0.5
"""How far a pool's capacity moves in a generation, for each machine: a share of a mean job's hours, and when it falls
also a share of the overrun. It rises slowly and falls fast, since too high an estimate gives infeasible plans.
"""
BINDING_JOB_SHARE = 0.7
"""A capacity counts as binding, and its hours get a price, when it has no room for this share of a mean job."""
IDLE_SHARE = 0.7
"""A machine stands idle until its first job has passed the earlier stages, and while its last passes the later ones.
The first estimate of capacity allows this share of a mean job's hours at the other stages for that.
"""
JOBS_PER_TRUCK = 5
"""The number of mean jobs on a typical truck, which turns the expediting factor into a rate for each hour of work."""
FIRST_EXPEDITING, MIN_EXPEDITING, MAX_EXPEDITING = 0.3, 1e-4, 5.0
"""The first value and the limits of the expediting factor: the hours of lateness that other trucks suffer when a
typical truck starts an hour sooner.
"""
EXPEDITING_STEP = 0.15
"""The most that the logarithm of the expediting factor changes in a generation, which averages out lucky schedules."""
TARDINESS_ERROR_TARGET = 0.3
"""The expediting factor rises until the lateness that routing did not expect is this share of what routing is charged
for expediting.
"""
LOAD_GROWTH, LOAD_CUT = 0.04, 0.14
"""The largest load allowed grows by the first share in each generation, less the second if every schedule overfills a
warehouse. So it settles where about two thirds of the rough schedules do.
"""
