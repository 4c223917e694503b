"""Changing a plan that is already under way: a new search from it, or one move by hand."""

from dffs.replanning.moves import try_move
from dffs.replanning.replan import check_replan, parent_plan, replan

__all__ = ["check_replan", "parent_plan", "replan", "try_move"]
