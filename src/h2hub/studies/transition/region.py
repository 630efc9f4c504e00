"""A region as its tables describe it, once checked. Zones, years and periods go by position."""

from pydantic import BaseModel

KINDS = ("generation", "import", "export")
"""The three prices of power."""
Moment = tuple[int, int]
"""A year and a period."""


class Zone(BaseModel):
    name: str
    vehicles: float
    growth_per_year: float
    max_added_mw_per_year: float | None
    max_electrolysis_mw: float | None
    longitude: float | None
    latitude: float | None


class Asset(BaseModel):
    years: list[int]
    """When it is in service."""


class Generator(Asset):
    zone: int
    name: str
    periods: list[int]
    min_mw: float
    max_mw: float
    co2_t_per_mwh: float


class Intertie(Asset):
    zone: int
    min_import_mw: float
    max_import_mw: float
    min_export_mw: float
    max_export_mw: float


class Line(Asset):
    name: str
    start: int
    end: int
    limit_mw: float
    reverse_limit_mw: float
    resistance_pu: float
    reactance_pu: float


class Route(BaseModel):
    """One direction."""

    start: int
    end: int
    distance_km: float


class Region(BaseModel):
    years: list[int]
    petrol_km_per_litre: list[float]
    max_penetration: list[float] | None
    periods: list[str]
    hours_per_year: list[float]
    zones: list[Zone]
    load_mw: list[list[list[float]]]
    """By year, period and zone."""
    price_per_mwh: list[list[list[float]]]
    """By year, period and kind."""
    generators: list[Generator]
    interties: list[Intertie]
    lines: list[Line]
    routes: list[Route]

    @property
    def moments(self) -> list[Moment]:
        return [(y, p) for y in range(len(self.years)) for p in range(len(self.periods))]

    @property
    def names(self) -> list[str]:
        return [zone.name for zone in self.zones]

    def trade_mw(self, year: int, zone: int, bound: str) -> float:
        """A bound of a zone's interties together, such as `max_import`."""
        ties = (tie for tie in self.interties if tie.zone == zone and year in tie.years)
        return float(sum(getattr(tie, f"{bound}_mw") for tie in ties))

    def running(self, year: int, period: int) -> dict[int, Generator]:
        units = enumerate(self.generators)
        return {g: unit for g, unit in units if year in unit.years and period in unit.periods}

    def in_service(self, year: int) -> dict[int, Line]:
        return {index: line for index, line in enumerate(self.lines) if year in line.years}
