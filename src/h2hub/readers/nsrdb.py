"""Turn NSRDB weather into a solar array's output, by pvlib's PVWatts model (Dobos 2014)."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from h2hub.config.series import SolarArray
from h2hub.errors import InputError
from h2hub.readers.numbers import number_rows, read_numbers
from h2hub.readers.request import Request, listed
from h2hub.readers.sheet import Column, Sheet

OUTPUT = "AC output (kW/kWp)"
_TIME = ("Year", "Month", "Day", "Hour", "Minute")
# What each column can hold on Earth. Anything else is a code for a missing value, or another unit.
_WEATHER = {"DNI": (0, 1500), "DHI": (0, 1500), "Temperature": (-90, 65), "Wind Speed": (0, 120)}
_SITE = re.compile(
    r"(?im)latitude longitude time zone elevation.*\n\S+ \S+ (?:.*? )??"
    + r"(-?\d+(?:[.,]\d+)?)(?: |$)" * 4
)
_POWER_PER_KELVIN, _ALBEDO, _GROUND_COVERAGE, _MOST_TURN_DEGREES = -0.0037, 0.2, 0.4, 45


@dataclass(frozen=True)
class Site:
    """What the two lines above an NSRDB table say."""

    latitude: float
    longitude: float
    utc_offset_hours: float
    elevation_m: float

    @property
    def clock(self) -> str:
        """That of the stamps."""
        hours, minutes = divmod(round(60 * abs(self.utc_offset_hours)), 60)
        return f"UTC{'-' if self.utc_offset_hours < 0 else '+'}{hours:02}:{minutes:02}"


def site_of(sheet: Sheet) -> Site | None:
    """None for any other kind of file."""
    if not (found := _SITE.search("\n".join(filter(None, sheet.preamble)))):
        return None
    site = Site(*(float(number.replace(",", ".")) for number in found.groups()))
    on_earth = abs(site.latitude) <= 90 and abs(site.longitude) <= 180
    return site if on_earth and abs(site.utc_offset_hours) <= 14 else None


def with_output(sheet: Sheet, array: SolarArray, request: Request) -> Sheet:
    """The sheet's time and the column OUTPUT. A sheet of another kind stays as it is."""
    if (site := site_of(sheet)) is None:
        return sheet
    found = {name: sheet.matching(name) for name in (*_TIME, *_WEATHER)}
    if lacking := [name for name, columns in found.items() if not columns]:
        raise InputError(
            f"{request.key}: {sheet.name} lacks {listed(lacking)}. Download it from the NSRDB "
            f"again with {listed(_WEATHER)}."
        )
    # Notes below the table have neither a year nor an hour.
    sheet = sheet.take(np.any([number_rows(sheet.columns[found[x][0]]) for x in _TIME[1:]], axis=0))
    table = pd.DataFrame({name: read_numbers(sheet, at[0], request) for name, at in found.items()})
    for name, (least, most) in _WEATHER.items():
        if (wrong := (table[name] < least) | (table[name] > most)).any():
            raise InputError(
                f"{sheet.cite(int(wrong.argmax()), found[name][0])} is not from {least} to {most}. "
                "Correct it, or empty the cell if the value is missing."
            )
    local = pd.to_datetime(table[list(_TIME)], errors="coerce")
    if local.isna().any():
        raise InputError(f"{sheet.locate(int(local.isna().argmax()))} has no valid date and time.")
    times = pd.DatetimeIndex(local - pd.Timedelta(hours=site.utc_offset_hours), tz="UTC")
    output = _simulated(table.set_axis(times), site, array, f"{request.key}: {sheet.name}")
    kept = sheet.select([found[name][0] for name in _TIME])
    headers, columns = [*kept.headers, (OUTPUT,)], [*kept.columns, Column.of_numbers(output)]
    return replace(kept, headers=headers, columns=columns, preamble=[])


def _simulated(weather: pd.DataFrame, site: Site, array: SolarArray, name: str) -> np.ndarray:
    try:
        import pvlib
    except ImportError:
        raise InputError(
            f"{name} is weather, and turning it into output needs pvlib. Install h2hub's extra "
            "`solar`, or run: pip install pvlib"
        ) from None

    where = site.latitude, site.longitude, site.elevation_m
    sun = pvlib.solarposition.get_solarposition(weather.index, *where)
    zenith, azimuth = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    beam, diffuse, air, wind = (weather[column].to_numpy() for column in _WEATHER)
    if np.nansum((beam + diffuse)[zenith > 98]) > 0.01 * np.nansum(beam + diffuse):
        raise InputError(
            f"{name} has sunshine at night, for latitude {site.latitude:g}, longitude "
            f"{site.longitude:g} and the clock {site.clock}. Correct these in its second line."
        )
    facing = 180 * (site.latitude >= 0) if array.azimuth_degrees is None else array.azimuth_degrees
    tilt = array.tilt_at(site.latitude)
    if array.tracking == "single_axis":
        turn = {"max_angle": _MOST_TURN_DEGREES, "gcr": _GROUND_COVERAGE}
        turned = pvlib.tracking.singleaxis(zenith, azimuth, tilt, facing, **turn)
        tilt, facing = (np.nan_to_num(turned[f"surface_{x}"]) for x in ("tilt", "azimuth"))
    light = pvlib.irradiance.get_total_irradiance(
        *(tilt, facing, zenith, azimuth),
        dni=beam,
        ghi=diffuse + beam * np.cos(np.radians(zenith)).clip(min=0),
        dhi=diffuse,
        dni_extra=pvlib.irradiance.get_extra_radiation(weather.index).to_numpy(),
        albedo=_ALBEDO,
        model="perez",
    )
    direct, scattered = (np.nan_to_num(light[f"poa_{x}"]) for x in ("direct", "diffuse"))
    through_glass = pvlib.iam.physical(pvlib.irradiance.aoi(tilt, facing, zenith, azimuth))
    rack = pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"]
    cell = pvlib.temperature.sapm_cell(direct + scattered, air, wind, **rack)
    dc = pvlib.pvsystem.pvwatts_dc(direct * through_glass + scattered, cell, 1, _POWER_PER_KELVIN)
    # pvlib rates an inverter by its input, of which 96 % comes out.
    ac = pvlib.inverter.pvwatts(dc * (1 - array.losses), 1 / array.dc_ac_ratio / 0.96)
    return np.where(np.isnan(beam + diffuse + air + wind), np.nan, ac)
