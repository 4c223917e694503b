"""A plan as tables, as an Excel workbook for the floor and the drivers, and as a self-contained HTML report.

- `table` defines `ReportTable`, which the dashboard, the workbook and the report all display.
- `production`, `deliveries`, `drivers` and `comparisons` build those tables, sharing the column groups in `cells`.
- `summary` has the headline text and figures of a plan.
- `selection` picks out one day, one factory or one truck.
- `workbook` assembles the Excel file with the page layout in `sheets`, and `report` fills in report.html.
"""

from dffs.exports.report import plan_report
from dffs.exports.workbook import plan_workbook

__all__ = ["plan_report", "plan_workbook"]
