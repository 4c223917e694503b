"""Plotly figures and Folium maps of a problem or a plan, in the current language, for light and dark pages.

- `front` and `convergence` draw a run's Pareto front and its progress, and `study` draws the plots of a study.
- `gantt` (machines), `timeline` (trucks) and `load` (capacity and stock) draw one plan. Their time charts have a panel
  for each factory, laid out by `panels`, and `extent` limits how much of a very large plan is drawn.
- `maps` describes a map for map.js to draw, over the street tiles that `tiles` selects.
- `style` has the colours, axes and figure layout that all of them share.
"""

from dffs.charts.front import cost_chart, front_chart, fronts_chart, live_front_chart
from dffs.charts.gantt import gantt_chart
from dffs.charts.load import demand_chart, load_chart, stage_chart, stock_chart
from dffs.charts.maps import customer_map, route_map
from dffs.charts.style import PLOTLY_CONFIG, factory_colour
from dffs.charts.timeline import timeline_chart

__all__ = [
    "PLOTLY_CONFIG",
    "cost_chart",
    "customer_map",
    "demand_chart",
    "factory_colour",
    "front_chart",
    "fronts_chart",
    "gantt_chart",
    "live_front_chart",
    "load_chart",
    "route_map",
    "stage_chart",
    "stock_chart",
    "timeline_chart",
]
