"""Read a wind or solar profile as output per MW of capacity.

Beside what any series needs, such files keep their units in titles or a legend, state a capacity,
put weather next to the output, and may have no year.
"""

import re
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from h2hub.config.series import Profile, kind_of
from h2hub.errors import InputError
from h2hub.readers import nsrdb, words
from h2hub.readers.documents import documents
from h2hub.readers.formats import read_sheets
from h2hub.readers.numbers import holds_numbers
from h2hub.readers.request import SeriesRequest, listed, shown
from h2hub.readers.series import HourlySeries, read_series
from h2hub.readers.shapes import is_date
from h2hub.readers.sheet import Column, Sheet, columns_named
from h2hub.readers.units import UnknownUnitError, read_unit, share_of_capacity
from h2hub.readers.zones import standard_zone

# Cold, bright hours take panels somewhat above their rating.
_MOST_PER_MW = 1.2
# What turbines and inverters draw when idle.
_IDLE_PER_MW = 0.05
_LEAST_MEAN = 0.01
_PLAIN_YEAR, _LEAP_YEAR = 2001, 2004
_LEGEND_ROWS = 30
# PVGIS leaves its clock out of its files, and people cut off the legend below the table.
_PVGIS = {"time": "(UTC)", "p": "power (W)", "t2m": "temperature", "ws10m": "speed (m/s)"}
_CAPACITY = re.compile(
    r"(?i)\b(?P<name>(?:dc )?(?:capacity|nominal power|peak power|rated power|system size)"
    r"(?! factor)[^\d:=]{0,50}?)[\"':=\s]+(?P<number>\d+(?:\.\d+|,(?!\d{3}\b)\d+)?)(?![\d.,])"
    r" ?(?P<after>[kmg]?w\w*)?"
)
_DIRECT = re.compile(r"(?i)\bdc|wp\b|wdc|peak")
_BEFORE_INVERTER = re.compile(r"(?i)\bdc[ _](array|output|power)")
_WITHOUT_YEAR = re.compile(
    r"([^\W\d]{3,9}\.? \d\d?|\d\d?[ -][^\W\d]{3,9}|\d\d?[-/.]\d\d?)\.?,? (.+)"
)


def read_profile(source: Profile, key: str, name: str, time_zone: str) -> HourlySeries:
    """The output of the source `name`, for a market in `time_zone`.

    The notes add `rated_mw`, `rated_on` (DC, if the file says so) and `typical_year`.
    """
    request = SeriesRequest(source, key, None, "output")
    with request.guard():
        found = [s for file in documents(request) for s in read_sheets(file, request, None)]
        source = _for_weather(source, found, request)
        sheets = [_described(sheet) for sheet in found]
        settings: dict[str, object] = {}
        typical = False
        if sheets:
            main = max(sheets, key=len)
            if typical := _with_year(main) is not main:
                # Nothing shifts for summer time in a year that has no calendar.
                settings["time_zone"] = standard_zone(source.time_zone or time_zone, 1.7e9)
            if not source.array and (column := _column(main, name, request)):
                settings["column"] = column
            if source.stamps is None and any("radiation database" in _titles(s) for s in sheets):
                settings["stamps"] = "start"

    def revise(sheet: Sheet) -> Sheet:
        if source.array:
            sheet = nsrdb.with_output(sheet, source.array, request)
        return _with_year(_described(sheet))

    read = read_series(
        source.model_copy(update=settings),
        "output",
        key,
        default_time_zone=time_zone,
        revise=revise,
    )
    request.warnings = list(read.warnings)
    kinds = {kind_of(name), kind_of(read.notes["column"])}
    if "solar" in kinds and kinds & {"wind", "offshore"}:
        request.warn(f"{key} takes {shown(read.notes['column'])} for {name}. Check {key}.column.")
    if _BEFORE_INVERTER.search(read.notes["column"]):
        request.warn(
            f"{key} takes {shown(read.notes['column'])}, which comes before the inverter's losses "
            "and limit. Give the AC output, unless the panels feed the electrolysers directly."
        )
    rated_mw, rated_on = _capacity(sheets, read, source, request)
    values = _checked(read.values / (rated_mw or 1), rated_mw, request)
    notes = {**read.notes, "unit": "MW per MW", "rated_mw": rated_mw, "rated_on": rated_on}
    notes["typical_year"] = typical
    if source.array:
        site = next(filter(None, map(nsrdb.site_of, sheets)))
        notes["array"] = source.array.model_dump() | asdict(site)
        notes["array"]["tilt_degrees"] = source.array.tilt_at(site.latitude)
    return replace(read, values=values, notes=notes, warnings=request.warnings)


def _for_weather(source: Profile, sheets: list[Sheet], request: SeriesRequest) -> Profile:
    """With the clock and the column of an NSRDB file's output, if that is what it names."""
    key, sites = request.key, {site for sheet in sheets if (site := nsrdb.site_of(sheet))}
    if not source.array:
        if sites and any(sheet.matching("DNI") for sheet in sheets):
            raise InputError(
                f"{key}: {source.path} gives weather from the NSRDB, not a plant's output. To "
                f"simulate panels there, set {key}.array to {{tracking: fixed}} or {{tracking: "
                "single_axis}. For wind, bring hourly output from SAM or renewables.ninja."
            )
        return source
    if len(sites) != 1:
        held = "several sites or clocks" if sites else "no lines with its latitude and longitude"
        raise InputError(
            f"{key}.array needs NSRDB weather of one site, but {source.path} has {held}. Give the "
            f"files as they were downloaded, or remove {key}.array if they hold output."
        )
    settings = {"time_zone": sites.pop().clock, "column": nsrdb.OUTPUT, "stamps": "start"}
    return source.model_copy(update=settings)


def _titles(sheet: Sheet) -> str:
    return "\n".join(sheet.preamble).lower()


def _described(sheet: Sheet) -> Sheet:
    """With what titles (`power in kW`) and a legend (`P: power (W)`) say of each column."""
    last_rows = range(max(len(sheet) - _LEGEND_ROWS, 0), len(sheet))
    legend = "\n".join(column.cell(row) for column in sheet.columns for row in last_rows)
    headers = []
    for header, whole in zip(sheet.headers, sheet.names, strict=True):
        name = re.escape(whole.removesuffix(" -"))  # A row of units, with none for this column.
        if unit := re.search(rf"(?i)(?<!\w){name} in ([\w/]+)", "\n".join(sheet.preamble)):
            header = (*header, f"({unit[1]})")
        elif meaning := re.search(rf"(?im)^{name}: (.+)", legend):
            header = (*header, meaning[1])
        elif whole.lower() in _PVGIS and "radiation database" in _titles(sheet):
            header = (*header, _PVGIS[whole.lower()])
        headers.append(header)
    return replace(sheet, headers=headers)


def _with_year(sheet: Sheet) -> Sheet:
    """A typical year, dated as one without or with 29 February. Any other sheet as it is."""
    if any(is_date(cell) for column in sheet.columns for cell in column.sample(3)):
        return sheet
    year = _LEAP_YEAR if 0 <= len(sheet) % 8784 < 10 < len(sheet) else _PLAIN_YEAR
    names, kept = sheet.names, list(range(len(sheet.columns)))

    def with_first(header: str, column: Column) -> Sheet:
        rest = sheet.select(kept)
        return replace(rest, headers=[(header,), *rest.headers], columns=[column, *rest.columns])

    if years := [index for index in kept if words.YEAR.whole(names[index])]:
        # Weather services piece a typical year together from the months of many years.
        if len(set(sheet.columns[years[0]].sample())) < 4 or len(sheet) > 8800:
            return sheet
        kept.remove(years[0])
    if any(map(words.MONTH.whole, names)) and any(map(words.DAY.whole, names)):
        return with_first("Year", Column.repeat(str(year), len(sheet)))

    def dated(cell: str) -> str:
        if not (parts := _WITHOUT_YEAR.fullmatch(cell)):
            return cell
        between = re.search(r"[-/. ]", parts[1].replace(". ", " "))
        return f"{parts[1].replace('. ', ' ')}{between[0] if between else ' '}{year} {parts[2]}"

    for index, column in enumerate(sheet.columns):
        # Most, not all: a damaged stamp is then refused by its line.
        if np.mean([is_date(dated(cell)) for cell in column.sample(5)] or 0) > 0.5:
            kept.remove(index)
            levels = Column.of_text([dated(cell) for cell in column.levels.to_pylist()])
            return with_first(names[index], levels.take(column.codes))
    # Values alone, or beside the number of the hour.
    if len(sheet) in (8760, 8784) and not years and (len(names) == 1 or _counts(sheet)):
        kept = kept[_counts(sheet) :]
        hours = pd.date_range(str(year), periods=len(sheet), freq="h")
        return with_first("Time", Column.of_text(list(hours.strftime("%Y-%m-%d %H:%M"))))
    return sheet


def _counts(sheet: Sheet) -> bool:
    """Whether the first column numbers the rows."""
    ends = [sheet.columns[0].cell(row) for row in (0, len(sheet) - 1)]
    return ends in (["0", str(len(sheet) - 1)], ["1", str(len(sheet))])


def _is_weather(name: str) -> bool:
    return words.WEATHER(name) or bool(re.search(r"(?i)/ ?m\^?[2²]|m/s", name))


def _column(sheet: Sheet, name: str, request: SeriesRequest) -> str | None:
    """The column named after the source, or the only output; AC if there is DC too."""
    names, given = sheet.names, request.source.column
    numeric = [names[i] for i, column in enumerate(sheet.columns) if holds_numbers(column)]
    if given is not None:
        numeric = [names[index] for index in columns_named(sheet, given)]
    output = [one for one in numeric if words.OUTPUT(one) and not _is_weather(one)]
    weather = [one for one in numeric if _is_weather(one)]
    if weather and not output and (given or len(weather) > 1 or len(numeric) == 1):
        raise InputError(
            f"{request.key}: {sheet.name} gives weather ({listed(weather, 4)}), not a plant's "
            "output, which also depends on the panels or turbines. Bring hourly output: for the "
            "same site from PVWatts or SAM, from PVGIS with PV power ticked, or from "
            "renewables.ninja."
            + ("" if given else f" If a column is output, name it in {request.key}.column.")
        )
    if given is not None:
        return None
    own = [*columns_named(sheet, f"{name}_per_mw"), *columns_named(sheet, name)]
    output = [one for one in output if "ac" in words.spaced(one).split()] or output
    if own:
        return names[own[0]]
    return output[0] if len(output) == 1 and weather else None


def _capacity(
    sheets: list[Sheet], read: HourlySeries, source: Profile, request: SeriesRequest
) -> tuple[float | None, str | None]:
    """The MW to divide by, if the values are not per MW already; and DC if they are of that."""
    unit, table = read.notes["unit_from"], read.notes["layouts"][0]["table"]
    if unit is not None and share_of_capacity(unit) is not None:
        if source.rated_mw is not None:
            raise InputError(
                f"{request.key}.rated_mw: {shown(unit)} in {table} is a share of capacity already. "
                f"Remove rated_mw, or set {request.key}.unit to kW or MW."
            )
        return None, "DC" if _DIRECT.search(unit) else None
    stated: dict[float, str] = {}
    for match in (
        m for sheet in sheets for line in sheet.preamble for m in _CAPACITY.finditer(line)
    ):
        text = re.sub(r"(?i)w(p|dc|ac)\b", "W", f"{match['name']} {match['after'] or ''}")
        try:
            own = read_unit(text, "power")
        except UnknownUnitError:
            continue
        # A capacity without a unit is in that of the values.
        factor = own.factor if own else read.notes["factor"]
        if size := float(match["number"].replace(",", ".")) * factor:
            stated.setdefault(size, match[0])
    if source.rated_mw is not None:
        if stated and not np.isclose(list(stated), source.rated_mw, rtol=1e-6, atol=0).any():
            request.warn(f"{request.key}.rated_mw overrides {listed(stated.values())} in {table}.")
            return source.rated_mw, None
    elif len(stated) > 1:
        cause = f"{table} states several capacities: {listed(stated.values())}."
        raise request.ask(cause, "rated_mw")
    elif unit is None:
        return None, None
    elif not stated:
        raise request.ask(
            f"{table} gives {shown(unit)}, but not the plant's capacity. Its highest value is no "
            "stand-in, since losses keep it lower.",
            "rated_mw",
        )
    direct = any(map(_DIRECT.search, stated.values()))
    direct = direct or any("renewables.ninja solar" in _titles(sheet) for sheet in sheets)
    return source.rated_mw or next(iter(stated)), "DC" if direct else None


def _checked(values: pd.Series, rated_mw: float | None, request: SeriesRequest) -> pd.Series:
    key, path = request.key, request.source.path
    given = f"{rated_mw:g} MW of capacity" if rated_mw else "values taken as output per MW"
    remedy = f"Check {key}.column, and set {key}.unit (kW, MW, % or MW/MW) and {key}.rated_mw."
    for at, wrong in (
        (values.idxmax(), values.max() > _MOST_PER_MW),
        (values.idxmin(), values.min() < -_IDLE_PER_MW),
    ):
        if wrong:
            raise InputError(
                f"{key}: with {given}, {path} gives {values[at]:,.4g} MW per MW at "
                f"{at:%Y-%m-%d %H:%M} UTC, which no plant makes. {remedy}"
            )
    if rated_mw and values.mean() < _LEAST_MEAN:
        raise InputError(
            f"{key}: with {given}, {path} has a capacity factor of {values.mean():.2g}, too little "
            f"for wind or solar. {remedy}"
        )
    if below := int((values < 0).sum()):
        request.warn(f"{key}: {below:,} hour(s) in which the plant draws power count as 0.")
    if above := int((values > 1 + 1e-9).sum()):
        request.warn(f"{key}: {above:,} hour(s) above the capacity count as the capacity.")
    return values.clip(0, 1)
