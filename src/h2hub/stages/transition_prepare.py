"""Read and check the region of the transition study."""

import numpy as np

from h2hub.stages.job import Job
from h2hub.transition.adequacy import check_base_load
from h2hub.transition.case import Case
from h2hub.transition.reading import read_region
from h2hub.transition.sources import open_tables

# Two regions can well share their years and periods.
_TELLING = {"zones", "fleet", "load", "prices", "generation", "lines", "interties", "routes"}


def prepare(job: Job) -> None:
    settings, currency = job.config.transition, job.config.currency
    sources = open_tables(settings)
    region = read_region(sources.tables, settings)
    check_base_load(Case(region, settings))

    warnings = [*sources.notes, *(w for table in sources.tables.values() for w in table.warnings)]
    cases = {case for kind, case in sources.shipped.items() if kind in _TELLING}
    data = "reconstruction" if "ontario" in cases else "example" if cases else "own"
    if sources.shipped.get("prices") == "ontario" and currency != "CAD":
        warnings.append(
            f"The transition study has Ontario's prices, so all its money is CAD, not {currency}."
        )
        currency = "CAD"
    elif currency != "CAD":
        warnings.append(
            f"Under transition, costs and carbon values that you did not set are CAD figures, "
            f"read as {currency} without conversion."
        )
    prices = np.array(region.price_per_mwh)
    if region.interties and (dearer := np.argwhere(prices[:, :, 2] > prices[:, :, 1])).size:
        warnings.append(
            f"{sources.tables['prices'].name}: exports earn more than imports cost, first in "
            f"{region.years[dearer[0, 0]]}. No zone does both at once, but the plan may profit "
            "by carrying power from one zone's intertie to another's."
        )
    if prices[:, :, 0].min() < 0:
        warnings.append(
            f"{sources.tables['prices'].name} has negative prices, at which losses pay. Plans are "
            "then slow to prove; fewer transition.loss_blocks help."
        )
    if idle := [
        kind
        for kind, assets in (
            ("generation", region.generators),
            ("lines", region.lines),
            ("interties", region.interties),
        )
        if any(not asset.years for asset in assets)
    ]:
        warnings.append(f"Some rows of {' and '.join(idle)} are in service in no year of the plan.")
    job.write(
        "case",
        {
            "data": data,
            "currency": currency,
            "read": {
                kind: {"file": f"{case} (shipped)" if case else table.name, "rows": len(table)}
                for kind, table in sources.tables.items()
                for case in [sources.shipped.get(kind)]
            },
            "input_warnings": warnings,
            "region": region.model_dump(),
        },
    )
