"""Where each hourly series comes from."""

import re
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from h2hub.config.base import NonNegative, Number, Positive, Section, Whole
from h2hub.config.files import FilePath, SeriesFile, TableFile, Text


def check_source(section: TableFile, source: str | None, kind: type[TableFile]) -> None:
    """A file source needs a path, and a path must not be passed over in silence."""
    if source == "file" and not section.path:
        raise ValueError("source is file, so give its path")
    if source != "file" and section.path:
        raise ValueError(f"path is given but source is {source}; set source: file or drop path")
    for key, field in kind.model_fields.items():
        if source != "file" and key != "max_gap_hours" and getattr(section, key) != field.default:
            raise ValueError(f"{key} only counts for a file; give path or drop {key}")


def path_means_file(given: Any) -> Any:
    """Take a path without a source for `source: file`."""
    if isinstance(given, dict) and given.get("path") and "source" not in given:
        return {**given, "source": "file"}
    return given


class Sourced(SeriesFile):
    """A series that may come from elsewhere than a file."""

    source: str | None

    _file_by_default = model_validator(mode="before")(path_means_file)

    @model_validator(mode="after")
    def _path_fits_source(self) -> Self:
        check_source(self, self.source, SeriesFile)
        return self


class Prices(Sourced):
    """The hourly price of electricity."""

    source: Literal["sample", "ieso", "file"] = "sample"
    """`sample` is synthetic and offline; `ieso` downloads Ontario's HOEP."""
    years: tuple[Whole, Whole] | None = None
    """First and last year. Unset: all that a file holds, otherwise 2003 to 2013."""
    skip_years: list[Whole] = Field(default=[])
    """Years to leave out of every series, such as a crisis that you do not expect again."""

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.years and not 1950 <= self.years[0] <= self.years[1] <= 2200:
            raise ValueError("years is [first, last], both from 1950 to 2200, such as [2003, 2013]")
        return self

    @property
    def first_and_last_year(self) -> tuple[int, int]:
        """Of the sample and the download."""
        return self.years or (2003, 2013)


class GridDemand(Sourced):
    """The demand of the power system."""

    source: Literal["sample", "ieso", "file", "none"] | None = None
    """Demand of the power system, for the demand-response hours. Unset: as `prices.source` if
    that is `sample` or `ieso`, otherwise `none`."""


class DemandResponseHours(SeriesFile):
    """The hours in which the grid calls for demand response."""

    path: FilePath | None = None
    """Your own called hours: 1 or 0 for every hour. Unset: found from `grid_demand`."""
    per_year: Whole = Field(default=801, ge=0, le=8760)
    """Called hours a year when they are found from `grid_demand`. Mukherjee et al. (2017b)."""
    net_imports: SeriesFile = SeriesFile()
    """Imports less exports in MW, taken off the need for load following in sub-hourly demand."""


class GasPrices(Sourced):
    """The price of natural gas."""

    source: Literal["constant", "henry_hub", "file"] | None = None
    """Unset: `henry_hub` if `prices.source` is `ieso`, otherwise `constant`."""
    price_per_mmbtu: Number = 3.65
    """The constant. Henry Hub's mean from November 2012 to October 2013 (US EIA)."""
    exchange_rate: Number | None = Field(default=None, gt=0)
    """Units of `currency` per unit of the series' currency. Henry Hub in USD is taken at par with
    CAD, as in 2012, and needs this for any other currency."""


class GasDemand(SeriesFile):
    """The gas flow in the pipeline."""

    path: FilePath | None = None
    """Gas flow in the pipeline that takes the blend. Unset: base load plus heating."""
    base_mmbtu_per_hour: NonNegative = 800
    """Assumed."""
    heating_mmbtu_per_degree_hour: NonNegative = 70
    """Added per degree below `heating_below_celsius`. Assumed."""
    heating_below_celsius: Number = 18
    """The usual base of heating degree-days."""
    temperature: SeriesFile = SeriesFile()
    """Air temperature. Without a path: Toronto's monthly and hourly means."""


class GridCo2(SeriesFile):
    """The CO2 of grid electricity."""

    path: FilePath | None = None
    """CO2 of grid electricity by hour. Unset: the constant."""
    kg_per_mwh: NonNegative = 80
    """The constant. Inferred from the paper's emissions."""


SampleProfile = Literal["wind", "offshore", "solar"]


class SolarArray(Section):
    """The panels that an NSRDB weather file is to shine on. Output is per MW DC."""

    tracking: Literal["fixed", "single_axis"] = "fixed"
    """Open racks, or trackers that turn by up to 45 degrees and backtrack."""
    tilt_degrees: Number | None = Field(default=None, ge=0, le=90)
    """Of the panels, or of the trackers' axis. Unset: the latitude, up to 35; 0 for trackers."""
    azimuth_degrees: Number | None = Field(default=None, ge=0, le=360)
    """Where they face, clockwise from north. Unset: the equator."""
    dc_ac_ratio: Number = Field(default=1.2, ge=0.5, le=3)
    """The panels' rating over the inverters'. As in PVWatts."""
    losses: Number = Field(default=0.1408, ge=0, le=0.9)
    """The share lost to soiling, shade, wiring and outages. As in PVWatts."""

    def tilt_at(self, latitude: float) -> float:
        """In degrees."""
        usual = min(abs(latitude), 35) if self.tracking == "fixed" else 0
        return usual if self.tilt_degrees is None else self.tilt_degrees


class Profile(SeriesFile):
    """A source's hourly output: per MW, or in W, kW or MW with its capacity."""

    path: FilePath | None = None
    """Such as the file of the prices, or one from renewables.ninja, PVGIS, PVWatts or SAM. Unset:
    the scenario table's column, or the sample."""
    column: Text | None = None
    """The column of values. Unset: the one named after the source, or the only output."""
    rated_mw: Positive | None = None
    """The capacity that gave this output, where the file states none. For solar, DC or AC: as the
    source's costs are."""
    capacity_factor: Number | None = Field(default=None, gt=0, lt=1)
    """The mean output per MW to expect, in place of the profile's own."""
    array: SolarArray | None = None
    """For an NSRDB weather file; `{}` takes the defaults. Needs the extra `solar`."""
    sample: SampleProfile | None = None
    """With `prices.source: sample`, which synthetic profile to take. Unset: by its name."""

    @model_validator(mode="after")
    def _fits_path(self) -> Self:
        check_source(self, "file" if self.path else "sample", SeriesFile)
        if self.path and self.sample:
            raise ValueError("give path or sample, not both")
        if self.rated_mw and not self.path:
            raise ValueError("rated_mw only counts for a file; give path or drop rated_mw")
        if self.array and (not self.path or self.rated_mw or self.column or self.unit):
            raise ValueError(
                "array needs the path of a weather file, and no column, unit or rated_mw"
            )
        return self


def kind_of(name: str) -> SampleProfile | None:
    """What a source or a column is, if its name tells."""
    patterns: dict[SampleProfile, str] = {
        "offshore": "offshore",
        "wind": "wind|onshore",
        "solar": "solar|(?<![a-z])(pv|sun)(?![a-z])",
    }
    found = [kind for kind, pattern in patterns.items() if re.search(pattern, name, re.IGNORECASE)]
    return found[0] if found and found[1:] in ([], ["wind"]) else None


class Downloads(Section):
    """Where published series are fetched from and kept."""

    folder: FilePath = "resources"
    """Downloads land in `ieso/` and `eia/` under it. Files already there are used as they are."""
    ieso_url: str = "https://reports-public.ieso.ca/public"
    """The IESO's reports, or a mirror."""
    henry_hub_url: str = "https://www.eia.gov/dnav/ng/hist_xls/RNGWHHDd.xls"
    """The US EIA's daily spot prices, or a mirror."""
    timeout_seconds: Number = Field(default=30, gt=0, le=3600)
    """Longest silence from the server."""
    retries: Whole = Field(default=3, ge=0, le=10)
    """Further tries after a failure."""
