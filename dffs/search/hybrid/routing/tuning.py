"""The tuning constants of routing. They steer the search, and no plan's validity or figures depend on them.

The *scale* is the value of a typical routing decision. Prices that are multiples of it suit any currency and distance.
"""

# Neighbourhood

NEIGHBOURS = 100
"""A move considers only the trucks of this many nearest shipments, so its work does not grow with the order book."""
MOVES_PER_REGION = 16
"""So many moves in a row each draw their seed near the last one, which keeps the distances in the processor's cache."""

# Choice of operator

TRUCK_TYPE_CHANCE = 0.1
"""How often a move first changes the type of the seed's truck. Insertion alone never unloads one to make it smaller."""
PICKUPS_CHANCE = 0.2
"""How often a move first changes the pickups of the seed's truck. Insertion alone never reorders them."""
PICKUPS_ONLY_CHANCE = 0.4
"""How often a change of pickups is the whole move, so that it is judged by itself."""
STOCK_CHANCE = 0.1
"""Where there is stock, how often a move first lets the seed compete for another job's. Insertion never takes it."""
RADIAL_RUIN_CHANCE = 0.3
"""How often radial ruin, rather than string removal, follows those changes, so that the truck can refill nearby."""

# Ruin

MEAN_REMOVED = 10
"""About how many shipments a ruin removes (c̄ in SISR). More make a move slower, and less likely to be accepted."""
MAX_STRING_LENGTH = 10
"""The most stops in one string (Lmax in SISR), so that a ruin of long routes still reaches several of them."""
SPLIT_STRING_CHANCE = 0.5
"""How often a string leaves some stops in its middle in place (α in SISR), so that stops far apart can be exchanged."""

# Recreate

RANDOM_ORDER, LARGEST_FIRST, FARTHEST_FIRST, NEAREST_FIRST, TIGHTEST_WINDOW_FIRST = range(5)
INSERTION_ORDERS = (
    (RANDOM_ORDER,) * 4 + (LARGEST_FIRST,) * 4 + (FARTHEST_FIRST,) * 2 + (NEAREST_FIRST,) + (TIGHTEST_WINDOW_FIRST,) * 3
)
"""Each move draws one entry. The weights 4:4:2:1 are SISR's. The last order is drawn only if time has a cost."""
ORDER_NOISE_DIVISOR = 10
"""Sizes and time windows are sorted with a random error of up to one part in this many, so that near ties vary."""
MIN_BLINK_RATE = 0.01
"""The least chance of overlooking a better insertion (β in SISR), so that one ruin is not always rebuilt alike."""
BLINKS_PER_SCAN = 1.0
"""A small order book offers few choices, so it blinks more: this many times in a scan of all its positions."""
NEW_TRUCK_CHANCE = 0.02
"""How often the first shipment inserted opens a truck although another has room. Greedy insertion seldom would."""
SHARED_WORK_SHARE = 1e-3
"""Jobs on one truck wait for each other. Charging this share of their work breaks ties in favour of separate trucks."""

# Pickups and crossover

PICKUPS_NOISE = 2.0
"""The mean noise on a pickup sequence's value, in scales. Without it the same sequence would be proposed each time."""
SMALL_REMNANT, REMNANT_RUIN_CHANCE = 2, 0.5
"""A truck that crossover leaves with so few stops is emptied, as it seldom pays; a fuller one is, with this chance."""

# Penalties and Lagrange multipliers

PENALTY_INCREASE, PENALTY_DECREASE = 1.08, 0.98
"""A penalty weight's factors when its constraint is violated and when it is met. They balance at four fifths met."""
MULTIPLIER_STEP = 1.03
"""The factor by which a Lagrange multiplier rises or falls. It is small, so that routes have time to follow."""
MIN_PRICE, MAX_PRICE = 1e-3, 1e3
"""The bounds of an adaptive price, in scales, from which it can soon recover. Hard limits always cost the maximum."""
LOAD_PENALTY_DIVISOR = 10
"""A load too large for the warehouses costs MAX_PRICE divided by this, since that limit is only an estimate."""
MIN_ADAPTATION_MOVES, SHIPMENTS_PER_ADAPTATION_MOVE = 20, 4
"""The moves between adaptations: at least the first, or one for so many shipments, as larger plans respond slower."""
MULTIPLIER_NOISE = 0.5
"""A move's insertions see the multipliers off by up to this share, so that they try both sides of a capacity."""

# Time

ROAD_REST_SHARE = 0.5
"""The share of a driver's rests that is expected to lengthen the trip. The others fall while the truck waits anyway."""
START_LOOK_BACK_H = 12.0
"""Where gates close, starts are tried from so long before the last punctual one, as an earlier one may save a night."""
RATIONING_CHANCE, RATIONING_PENALTY = 0.7, 30.0
"""The share of moves in which another trip on a fully used shared fleet costs this many scales, to try other types."""
FEWER_TRIPS_CHANCE = 0.1
"""The share of moves in which its present number of trips is one too many, so that one may go to another type."""
DELAY_PRICE_PER_H = 1e-3
"""An hour's wait for a vehicle after production has ended is worth this many scales, so that even free delays count."""

# Construction

SUBGRADIENT_STEPS = 120
"""The iterations that assign shipments to factories. Annealing goes on adapting the multipliers, so few are needed."""
FILL_CANDIDATES = 30
"""How many of a seed's nearest unrouted neighbours are offered a place on its truck, which keeps routes compact."""
DETOUR_FACTOR = 1.5
"""A route's expected length over the distance to its farthest customer, to keep trucks of short range near home."""

# Machine pools

CHANGEOVER_SHARE = 0.75
"""The share of jobs that is expected to need a changeover. The learnt capacities absorb the error."""
MAX_SUBPOOLS = 4
"""How many subsets of a stage's machines may be pools of their own. Each slows every move, so only the busiest are."""
