"""Exporting the distances that a solve would use, as a CSV file that can serve as a plant's distances table."""

import csv
import io
from collections import Counter

import numpy as np

from dffs.faults import Fault
from dffs.files.reading import Reading
from dffs.i18n import _
from dffs.i18n.units import listed
from dffs.model import Problem
from dffs.roads import roads_of
from dffs.roads.legs import MOST_NAMED


def distances_csv(problem: Problem) -> Reading[bytes]:
    """Return the CSV file: a row for each pair of sites, and another for the reverse direction where that differs.

    Numbers are not rounded, so a solve with this table gives the same figures. The table identifies sites by name, so
    the measured legs of a name that is used for two positions are left out, with a notice.
    """
    roads = roads_of(problem)
    km, hours = roads.matrices(roads.sites)
    names = np.array([site.name for site in roads.sites], object)
    shared = [name for name, count in Counter(names).items() if count > 1]
    distinct = ~np.isin(names, shared)

    data = io.BytesIO()
    plain = all(name.isascii() for name in names)  # Otherwise Excel needs a byte-order mark to see UTF-8.
    text = io.TextIOWrapper(data, "utf-8" if plain else "utf-8-sig", newline="")
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["from", "to", "km", "hours"][: 4 if hours.size else 3])
    for here in np.flatnonzero(distinct):
        wanted = (np.arange(len(names)) > here) | (km[here] != km[:, here])
        if hours.size:
            wanted |= np.nan_to_num(hours[here], nan=-1) != np.nan_to_num(hours[:, here], nan=-1)
        ends = np.flatnonzero(wanted & distinct)
        times = [np.where(np.isnan(hours[here, ends]), None, hours[here, ends])] if hours.size else []
        table.writerows(zip([names[here]] * len(ends), names[ends], km[here, ends].tolist(), *times, strict=True))
    for row in problem.plant.distances:
        if row.origin in shared or row.destination in shared:
            table.writerow([row.origin, row.destination, row.km, row.hours][: 4 if hours.size else 3])
    text.flush()

    cause = _(
        "A table goes by names, so it cannot hold the measured legs of one name at two places: {names}.",
        names=listed(shared, MOST_NAMED),
    )
    return Reading(data.getvalue(), (Fault(cause, _("Give each place a name of its own.")),) if shared else ())
