"""Keep the scenarios, and the weeks, to size on."""

import pandas as pd

from h2hub.scenarios.set import write_scenarios
from h2hub.sizing.reduction import reduced
from h2hub.solve.spread import Spread
from h2hub.stages.case import load_case
from h2hub.stages.job import Job


def reduce(job: Job) -> None:
    case, settings = load_case(job), job.config.reduction
    kept, selection, weeks = reduced(case, settings, Spread(job.threads))
    write_scenarios(job.output("scenarios"), kept)
    names = case.scenarios.names
    table = {
        "scenario": names,
        "probability": case.scenarios.probability,
        "stood_for_by": [names[s] for s in selection.nearest] if selection else names,
    }
    job.write_table("table", pd.DataFrame(table))
    lost = selection.distance_lost if selection else [0.0]
    warning = f"Sized on {len(weeks or [])} representative weeks, which only approximate the year."
    notes = {
        "scenarios": len(names),
        "kept": len(kept),
        "distance": settings.distance,
        "distance_lost": lost[-1],
        "share_of_distance_lost": lost[-1] / lost[0] if lost[0] else 0.0,
        "distance_lost_by_count": lost,
        "weeks": weeks,
        "warnings": [warning] if weeks else [],
    }
    job.write("notes", notes)
