"""The hub's components. Money is in 2012 Canadian dollars by default."""

from h2hub.config.base import Section
from h2hub.hub.battery import Battery
from h2hub.hub.blending import Blending
from h2hub.hub.carbon import Carbon
from h2hub.hub.component import Component
from h2hub.hub.electrolyser import Electrolyser, Heat
from h2hub.hub.grid import DemandResponse, Grid
from h2hub.hub.hydrogen import Delivery, Hydrogen
from h2hub.hub.storage import Compressor, Tank


class Hub(Section):
    """Each field is a component, which may use the quantities of those above it."""

    electrolyser: Electrolyser = Electrolyser()
    tank: Tank = Tank()
    compressor: Compressor = Compressor()
    hydrogen: Hydrogen = Hydrogen()
    delivery: Delivery = Delivery()
    heat: Heat | None = None
    """Unset: none is sold."""
    battery: Battery | None = None
    """Unset: none can be built."""
    grid: Grid = Grid()
    blending: Blending = Blending()
    demand_response: DemandResponse = DemandResponse()
    carbon: Carbon = Carbon()

    @property
    def components(self) -> dict[str, Component]:
        """By their keys in the configuration."""
        return {f"hub.{name}": part for name, part in self if part is not None}

    @property
    def worth_per_kg(self) -> float:
        """Roughly the money in a kg of hydrogen, for scaling."""
        reforming = self.carbon.price_per_t / 1000 * self.carbon.reformer_co2_kg_per_kg
        hydrogen = self.hydrogen
        return max(hydrogen.purchase_price_per_kg + reforming, hydrogen.sale_price_per_kg, 1.0)

    @property
    def auxiliary_mwh_per_kg(self) -> float:
        """What a plant with no connection generates for compression and delivery, per kg made."""
        kwh = self.compressor.energy_kwh_per_kg + self.delivery.energy_kwh_per_kg
        return 0.0 if self.grid.connected else kwh / 1000
