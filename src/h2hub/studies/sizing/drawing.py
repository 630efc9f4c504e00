"""The plant that was chosen, with the flows of its expected year."""

from collections.abc import Iterator

from h2hub.report.blocks import Part, Run, number, with_unit, words
from h2hub.report.diagram import Bus, Diagram, Flow, Unit
from h2hub.report.rows import counted

# A flow below this share of the electrolysers' or the customers' is rounding.
_NOTHING = 1e-5
_DRAWN = {"electrolysers", "tanks", "compressors", "battery_mw", "connection_mw", "start_stock_kg"}


def plant(run: Run, design: Part, year: Part, penalty: bool) -> Diagram | None:
    """None if nothing is built. With `penalty`, what is not made is unmet and not bought."""
    if not any(design.values()):
        return None
    modules, drawn = design.get("electrolysers", 0), {f"{x}_mw" for x in run.config.renewables}
    sizes = [
        f"{modules * run.config.hub.electrolyser.module_mw:,g} MW",
        f"{number(100 * year['capacity_factor'])} % capacity factor",
        *([f"{year['heat_mwh']:,.0f} MWh of heat sold"] if year.get("heat_mwh") else []),
    ]
    for key, size in design.items():
        if size and key not in _DRAWN | drawn:
            name, unit = with_unit(key)
            sizes.append(f"{name}: {size:,.4g} {unit}")
    used, made = Flow(year["energy_mwh"], False), Flow(year["made_kg"], True)
    power = _shown(_electricity(run, design, year), used.amount)
    hydrogen = _shown(_hydrogen(run, design, year, penalty), made.amount)
    return Diagram(
        Bus("electricity", power, used, ("MWh", "GWh")),
        Unit("Electrolysers", sizes),
        Bus("hydrogen", hydrogen, made, ("kg", "t")),
        "Electricity in, hydrogen out; the mean over the scenarios.",
    )


def _shown(units: Iterator[Unit], scale: float) -> list[Unit]:
    """Those that are built or used."""
    kept = (
        Unit(x.name, x.sizes, [flow for flow in x.flows if flow.amount > _NOTHING * scale])
        for x in units
    )
    return [unit for unit in kept if unit.sizes or unit.flows]


def _electricity(run: Run, design: Part, year: Part) -> Iterator[Unit]:
    hub, contracts = run.config.hub, []
    for name, source in run.config.renewables.items():
        if mw := design.get(f"{name}_mw"):
            output = year[f"{name}_mwh"]
            if source.delivery == "grid":
                contracts.append(f"{mw:,.1f} MW of {name} under contract ({output:,.0f} MWh)")
            else:
                yield Unit(words(name), [f"{mw:,.1f} MW"], [Flow(output, True)])
    charge, discharge, export = (year.get(f"{x}_mwh", 0) for x in ("charge", "discharge", "export"))
    if hub.grid.connected:  # The accounts price this energy apart from the import.
        other = year.get("stored_kg", 0) * hub.compressor.energy_kwh_per_kg / 1000
        other += year.get("demand_kg", 0) * hub.delivery.energy_kwh_per_kg / 1000
        taken = year.get("import_mwh", year["energy_mwh"]) + other
        size = [f"{design['connection_mw']:,.1f} MW"] if design.get("connection_mw") else []
        flows = [Flow(taken, True, "bought"), Flow(export, False, "sold")]
        yield Unit("Grid", [*size, *contracts], flows)
    else:
        other = year.get("generated_mwh", 0) + discharge - charge - year["energy_mwh"]
    if hub.battery and (mw := design.get("battery_mw")):
        size = [f"{mw:,.1f} MW, {mw * hub.battery.hours:,.1f} MWh"]
        yield Unit("Battery", size, [Flow(charge, False), Flow(discharge, True)])
    name = "Compression and delivery" if hub.delivery.energy_kwh_per_kg else "Compression"
    yield Unit(name, flows=[Flow(other, False)])
    yield Unit("Curtailed", flows=[Flow(year.get("curtailed_mwh", 0), False)])


def _hydrogen(run: Run, design: Part, year: Part, penalty: bool) -> Iterator[Unit]:
    hub, bought = run.config.hub, year["bought_kg"]
    unmet = penalty * bought * (bought > _NOTHING * year["made_kg"])
    short = [f"{100 * unmet / year['demand_kg']:.2f} % of demand is not met"] if unmet else []
    yield Unit("Customers", short, [Flow(year.get("demand_kg", 0) - penalty * bought, False)])
    if tanks := design.get("tanks"):
        sizes = [f"{counted(tanks, 'tank')}, {tanks * hub.tank.usable_kg / 1000:,.1f} t usable"]
        sizes.append(counted(design.get("compressors", 0), "compressor"))
        flows = [Flow(year.get("stored_kg", 0), False), Flow(year.get("withdrawn_kg", 0), True)]
        yield Unit("Storage", sizes, flows)
    yield Unit("Bought", flows=[Flow(0 if penalty else bought, True)])
    yield Unit("Gas pipeline", flows=[Flow(year["blended_kg"], False)])
    yield Unit("Surplus sold", flows=[Flow(year.get("surplus_kg", 0), False)])
