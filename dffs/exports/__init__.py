"""The chosen plan on paper: a workbook for the floor and the drivers, and a report for anyone without the app."""

from dffs.exports.report import plan_report
from dffs.exports.workbook import plan_workbook

__all__ = ["plan_report", "plan_workbook"]
