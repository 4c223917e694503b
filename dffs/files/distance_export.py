"""Exporting the distances that a solve would use, as a CSV file that can serve as a plant's distances table."""

import csv
import io
from collections import Counter

import numpy as np

from dffs.faults import Fault
from dffs.files.formats.source import MAX_FILE_MB, MEGABYTE
from dffs.files.plant.distances import as_text_cell
from dffs.files.plant.tables import MAX_PLANT_ROWS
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

    names = np.array(list(map(as_text_cell, names)), object)

    data, rows = io.BytesIO(), 0
    plain = all(name.isascii() for name in names)  # Otherwise Excel needs a byte-order mark to see UTF-8.
    text = io.TextIOWrapper(data, "utf-8" if plain else "utf-8-sig", newline="")
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["from", "to", "km", "hours"][: 4 if hours.size else 3])
    for here in np.flatnonzero(distinct):
        wanted = (np.arange(len(names)) > here) | (km[here] != km[:, here])
        if hours.size:
            wanted |= np.nan_to_num(hours[here], nan=-1) != np.nan_to_num(hours[:, here], nan=-1)
        ends = np.flatnonzero(wanted & distinct)
        rows += len(ends)
        times = [np.where(np.isnan(hours[here, ends]), None, hours[here, ends])] if hours.size else []
        table.writerows(zip([names[here]] * len(ends), names[ends], km[here, ends].tolist(), *times, strict=True))
    for row in problem.plant.distances:
        if row.origin in shared or row.destination in shared:
            rows += 1
            table.writerow(
                [as_text_cell(row.origin), as_text_cell(row.destination), row.km, row.hours][: 4 if hours.size else 3]
            )
    text.flush()

    notices = []
    if shared:
        cause = _(
            "A table goes by names, so it cannot hold the measured legs of one name at two places: {names}.",
            names=listed(shared, MOST_NAMED),
        )
        notices.append(Fault(cause, _("Give each place a name of its own.")))
    if rows >= MAX_PLANT_ROWS or data.tell() > MAX_FILE_MB * MEGABYTE:
        cause = _(
            "This table has {rows:,} rows in {size:,.0f} MB, which is more than dffs can read back as part of a plant.",
            rows=rows,
            size=data.tell() / MEGABYTE,
        )
        notices.append(Fault(cause, _("Give it only to other programs, or keep just the rows that you correct.")))
    return Reading(data.getvalue(), tuple(notices))
