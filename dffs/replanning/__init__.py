"""Changing a plan that is already under way, which the literature calls reactive scheduling.

`replan` is the entry point. It first calls `handover`, which turns the earlier plan and today's `changes` into a
problem and an origin, and has `contradictions` refuse changes to the past. The hybrid search then plans freely within
what the origin freezes.

What stays of the earlier plan is decided by `carrying` if it is taken to have come true, and by `reconciling` if there
are reports. For that, `progress` says how far each job has got, `questions` compares the order book with what was
shipped, and `earmarking` holds the goods that exist for the jobs that want them. `balance` keeps the stock true,
and `changeovers` mends the machines' queues when jobs are taken out of them. `checklist` merges a planner's ticks,
work list and answers into one report.

A gentle re-plan also runs `repair`, a heuristic that changes the earlier plan as little as it can. It is built from
`insertion` (adding one shipment), `grouping` (adding many), `revision` (changing and timing trucks), `rescheduling`
(changing the machine schedule) and `allotment` (sharing out the stock). It minimises the measure in `disruption`, and
shares a `deadline` with the search. `moves` uses the same steps to move one order by hand.

These words are used throughout:

- The *book* is today's order book, and the *plan being followed* is the earlier plan.
- A *step* is one of a job's stages, or its shipping. A *load* is the jobs of one order that travel together.
- To *carry on* is to roll the horizon forward. Trips that are over are then *left behind*: they and their delivered
  orders are not in the new problem, and the origin only remembers them.
- A job *stands* if its operations stay as they were planned. Goods are *held* for a job if no other job may take them.

A truck's number is its position in a plan, from 1, and its index counts from 0. Users know it by its label.
"""

from dffs.replanning.changes import Changes
from dffs.replanning.handover import hand_over
from dffs.replanning.moves import try_move
from dffs.replanning.replan import gentleness_sentence, parent_plan, replan

__all__ = ["Changes", "gentleness_sentence", "hand_over", "parent_plan", "replan", "try_move"]
