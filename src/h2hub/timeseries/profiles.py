"""Put each renewable source's output on the hours of the prices."""

import numpy as np
import pandas as pd
import scipy

from h2hub.config.series import Profile, kind_of
from h2hub.errors import InputError
from h2hub.job import Job
from h2hub.readers.profiles import read_profile
from h2hub.readers.zones import standard_zone
from h2hub.report.rows import UNLINKED
from h2hub.timeseries.prepare import Prepared
from h2hub.timeseries.sample_profiles import sample_profile
from h2hub.timeseries.stored import read_hourly, with_time
from h2hub.timeseries.years import HOURS, slot_of

# So few hours from other years, as at the ends of a file in UTC, leave the link to price whole.
_FEW_HOURS = 72
_SOLAR_NOON = range(10, 15)


def prepare_profile(
    prices: Prepared,
    name: str,
    source: Profile,
    sample: bool = False,
    technology: str | None = None,
) -> Prepared:
    """Output per MW. `sample` says that the prices are the sample's.

    The note `unlinked` says why the output does not belong to the prices' hours, if it does not.
    """
    key, hours, zone = f"renewables.{name}.profile", prices.values.index, prices.time_zone
    clock = standard_zone(zone, hours[-1].timestamp())
    if source.path:
        read = read_profile(source, key, name, zone)
        notes, warnings = dict(read.notes), list(read.warnings)
        values, borrowed = on_hours(read.values, hours, clock, key, notes["typical_year"])
        notes["unlinked"] = _unlinked(borrowed, hours.tz_convert(zone), notes, sample)
        if notes["unlinked"]:
            warnings.append(
                f"{key} {notes['unlinked']}, so {UNLINKED}. Power is cheap when it is windy or "
                "sunny, so this output's market value is probably overstated. Give prices and a "
                "profile of the same years."
            )
        elif borrowed.any():
            warnings.append(f"{key}: {borrowed.sum():,} hour(s) were taken from another year.")
    else:
        kind = source.sample or kind_of(technology or name)
        if not sample:
            raise InputError(
                f"{key} needs a path: a file of hourly output, or that of the prices if it has a "
                "column for this source. Only prices.source: sample has profiles of its own."
            )
        if kind is None:
            raise InputError(
                f"{key}: the name {name} does not tell which of the sample's profiles to take. Set "
                f"{key}.sample to wind, offshore or solar, or give {key}.path."
            )
        values, notes, warnings = sample_profile(kind, prices.values, zone), {"profile": kind}, []

    by_hour = values.groupby(hours.tz_convert(clock).hour).mean()
    notes["solar"] = bool(by_hour.max() > 5 * by_hour.nsmallest(6).max())
    if notes["solar"] and by_hour.idxmax() not in _SOLAR_NOON:
        warnings.append(
            f"{key} looks like solar output, but peaks at {by_hour.idxmax()}:00 in the market's "
            f"standard time. Check {key}.time_zone, and that the site is in this market."
        )
    if notes["solar"] and source.path:
        warnings.append(_rating(name, notes["rated_on"], bool(notes["rated_mw"])))
    notes["own_capacity_factor"] = float(values.mean())
    if source.capacity_factor is not None:
        values = with_mean(values, source.capacity_factor, key)
    notes["capacity_factor"] = float(values.mean())
    return Prepared(values, zone, notes, warnings)


def _rating(name: str, rated_on: str | None, has_capacity: bool) -> str:
    if rated_on:
        return (
            f"renewables.{name} is in MW DC, the panels' rating, as its profile is. Costs per MW "
            "AC must be divided by the DC-to-AC ratio, about 1.3"
            + ("; or set profile.rated_mw to the inverters' MW." if has_capacity else ".")
        )
    return (
        f"renewables.{name}: its profile does not say whether it is per MW DC (panels) or AC "
        "(inverters). Its size and its costs per MW must be of the same kind."
    )


def _unlinked(
    borrowed: np.ndarray, local: pd.DatetimeIndex, notes: dict, sample: bool
) -> str | None:
    if notes["typical_year"]:
        return "is a typical year"
    if sample:
        return "is real but the prices are the sample's"
    years, counts = np.unique(local.year[borrowed], return_counts=True)
    if not (counts > _FEW_HOURS).any():
        return None
    if (~borrowed).sum() <= _FEW_HOURS:
        return "is of other years than the prices"
    named = ", ".join(map(str, years[counts > _FEW_HOURS]))
    return f"lacks {borrowed.sum():,} hours, which other years stand in for in {named}"


def on_hours(
    series: pd.Series, hours: pd.DatetimeIndex, clock: str, key: str, typical: bool = False
) -> tuple[pd.Series, np.ndarray]:
    """The series at `hours`, and which of them come from another year, at the same date and time.

    Weather knows neither weekdays nor summer time. The series' fullest years take turns, so that
    the years that it lacks differ from each other.
    """
    values = np.full(len(hours), np.nan) if typical else series.reindex(hours).to_numpy(copy=True)
    missing = np.isnan(values)
    local = series.index.tz_convert(clock)
    plain = ~((local.month == 2) & (local.day == 29))
    own, row = np.unique(local.year[plain], return_inverse=True)
    table = np.full((len(own), HOURS), np.nan)
    table[row, slot_of(series.index[plain], clock)] = series[plain]
    held = (~np.isnan(table)).sum(axis=1)
    year, slot = hours.tz_convert(clock).year.to_numpy(), slot_of(hours, clock)
    # Whole years first; of those, the ones that the prices do not use; then the latest.
    order = np.lexsort((-own, np.isin(own, year), held < HOURS - _FEW_HOURS))
    whole = max(int((held >= HOURS - _FEW_HOURS).sum()), 1)
    for turn, wanted in enumerate(np.unique(year[missing])):
        for donor in np.r_[np.roll(order[:whole], -turn), order[whole:]]:
            lacking = np.isnan(values) & (year == wanted)
            values[lacking] = table[donor, slot[lacking]]
    if (lacking := np.isnan(values)).any():
        raise InputError(
            f"{key} has no value for {hours[lacking][0].tz_convert(clock):%d %B %H:%M} in any "
            f"year, and lacks {lacking.sum():,} hours of the prices in all. Give a whole year or "
            f"more, or raise {key}.max_gap_hours."
        )
    return pd.Series(values, hours), missing


def with_mean(values: pd.Series, mean: float, key: str) -> pd.Series:
    """Less output is scaled down. More is 1 - (1 - x)^k, which keeps both 0 and 1."""
    if mean <= values.mean():
        return values * (mean / values.mean())

    def raised(power: float) -> pd.Series:
        return 1 - (1 - values) ** power

    if (most := raised(5).mean()) < mean:
        raise InputError(
            f"{key}.capacity_factor: {mean:g} is too far above the profile's own "
            f"{values.mean():.3f}. Give at most {np.floor(100 * most) / 100:g}, or another profile."
        )
    return raised(scipy.optimize.brentq(lambda power: raised(power).mean() - mean, 1, 5))


def write_profiles(job: Job) -> None:
    """Write each source's profile, and what was understood of it."""
    on = Prepared(read_hourly(job.input("prices")), job.read("prices_notes")["time_zone"])
    for name, source in job.config.renewables.items():
        found = prepare_profile(on, name, source.profile, job.sample, source.technology)
        column = f"{name}_per_mw"
        job.write_table(column, with_time(found.values.to_frame(column)))
        notes = {**found.notes, "time_zone": found.time_zone, "warnings": found.warnings}
        job.write(f"{column}_notes", notes)
