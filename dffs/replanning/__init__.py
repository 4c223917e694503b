"""Changing a plan that is already under way: mending it, searching anew from it, or one move by hand."""

from dffs.replanning.handover import Changes, hand_over
from dffs.replanning.moves import try_move
from dffs.replanning.replan import gentleness_sentence, parent_plan, replan

__all__ = ["Changes", "gentleness_sentence", "hand_over", "parent_plan", "replan", "try_move"]
