"""The sizing study's answer in words, and what qualifies it."""

from collections.abc import Iterator

from h2hub.config.project import years_differ
from h2hub.finance.cash_flows import equipment
from h2hub.finance.totals import gross_cost, shares
from h2hub.report import blocks, defaults
from h2hub.report.blocks import Part, Run, amount
from h2hub.report.rows import counted, joined
from h2hub.studies.sizing.checks.report import sizes

# The replay is named if it costs this share of the cost before sales more, or of the hub's worth.
_MATERIAL_COST, _MATERIAL_WORTH = 0.01, 0.1
# Generated years never match the history exactly, so they get more room.
_UNLIKE_HISTORY = 0.05
_NOTHING, _CURTAILED = 5e-5, 0.05


def megawatts(run: Run, design: Part) -> float:
    """The electrolysers' rated power."""
    return design.get("electrolysers", 0) * run.config.hub.electrolyser.module_mw


def sized_on_generated_years(run: Run) -> bool:
    """Only then are fresh years the spread around the expected figures."""
    return run.config.scenarios.source == "generated"


def listed(run: Run, design: Part) -> str:
    """A design in words."""
    items = []
    for key, size in zip(design, sizes(design), strict=True):
        name = size.name.lower()
        if source := run.config.renewables.get(key.removesuffix("_mw")):
            name = key.removesuffix("_mw") + " under contract" * (
                source.delivery == "grid" and bool(size.value)
            )
        if size.unit:
            items.append(f"{size.text} {size.unit} of {name}" if size.value else f"no {name}")
        else:
            power = f" ({megawatts(run, design):g} MW)" if key == "electrolysers" else ""
            items.append(
                f"{size.text} {name.removesuffix('s') if size.value == 1 else name}{power}"
            )
    return joined(items)


class Headline:
    """Leads with the hub against buying or, where that is no choice, with the cost per kg."""

    def __init__(self, run: Run, summary: Part, finance: Part, year: Part):
        self.run, self.summary, self.finance, self.year = run, summary, finance, year
        self.hydrogen, self.built = run.config.hub.hydrogen, any(summary["design"].values())
        self.penalty, self.against_buying = (
            finance["purchase_is_penalty"],
            finance["buying_is_an_alternative"],
        )

    def answer(self) -> Iterator[str]:
        """Sentences, of which the first is the decision."""
        yield from self._against_buying() if self.against_buying else self._per_kg()
        yield from blocks.unproven(self.summary, "design")
        yield from self._power() if self.built else ()
        if self.built and self.hydrogen.sale_price_per_kg:
            margin = (
                ", with the margin on any that is bought and resold" if self.against_buying else ""
            )
            outcome = self._outcome(self.summary["expected_cost"])
            sale = self._price(self.hydrogen.sale_price_per_kg)
            yield f"With hydrogen sold at {sale}, the business makes {outcome} a year{margin}."
        if self.built and years_differ(self.run.config):
            yield (
                "Figures for a year are those of the new plant at today's prices, before any "
                "subsidy for a term. The NPV and the cost per kg cover its whole life."
            )
        yield from self._range() if self.built else ()
        yield from self._replay()
        yield from self._history() if self.built else ()
        yield from self._uncertainty() if self.built else ()

    def _money(self, value: float) -> str:
        return amount(value, self.run.money)

    def _price(self, value: float) -> str:
        return f"{value:z,.2f} {self.run.money} per kg"

    @property
    def _terms(self) -> str:
        """For a rate or a cost per kg, where inflation or tax leaves a doubt."""
        finance = self.run.config.finance
        terms = ["real"] * bool(finance.inflation) + ["after tax"] * bool(finance.tax_rate)
        return f" ({', '.join(terms)})" if terms else ""

    def _present(self, yearly: float) -> float:
        """Dated, escalated and taxed as the power bill is."""
        nothing = equipment([], self.run.config.finance).under(tax_losses="offset")
        return float(nothing.with_yearly(electricity=yearly).npv())

    def _moves_the_npv(self, yearly: float) -> bool:
        npv = self.finance["above_buying"]["npv"]
        return bool(self.against_buying and self._present(yearly) > _MATERIAL_WORTH * abs(npv) + 1)

    def _npv_after(self, lost: float) -> str:
        if not self.against_buying:
            return ""
        npv = self.finance["above_buying"]["npv"] - self._present(lost)
        return f"; its NPV against buying is then {self._money(npv)}"

    def _outcome(self, cost: float) -> str:
        if not self.hydrogen.sale_price_per_kg:
            return f"a cost of {self._money(cost)}"
        return f"a {'loss' if cost > 0 else 'profit'} of {self._money(abs(cost))}"

    def _hub(self) -> str:
        outlay = self._money(self.finance["outlay"])
        return f"{listed(self.run, self.summary['design'])}, for an outlay (CAPEX) of {outlay}"

    def _against_buying(self) -> Iterator[str]:
        above, settings = self.finance["above_buying"], self.run.config.finance
        last = settings.construction_years + settings.life_years
        buying = f"buying the hydrogen at {self._price(self.hydrogen.purchase_price_per_kg)}"
        if not self.built:
            yield f"Build nothing: no hub does better than {buying}, so building is worth 0."
            return
        than = f"than building nothing and {buying}"
        if above["npv"] < 0:
            yield f"The best hub allowed is worth {self._money(-above['npv'])} less {than} (NPV)."
            yield f"It has {self._hub()}."
        else:
            yield f"Build {self._hub()}: it is worth {self._money(above['npv'])} more {than} (NPV)."
        rate = (
            "no single rate of return"
            if above["irr"] is None
            else f"an IRR of {100 * above['irr']:z.1f} %{self._terms}"
        )
        if above["outlay"] <= 0:
            yield "With no outlay, it has no rate of return and no payback."
        elif (years := above["payback_years"]) is None:
            yield f"Against buying it has {rate}, and never pays back."
        else:
            late = f", which is beyond its end in year {last}" if years > last else ""
            yield f"Against buying it has {rate}, and pays back in {years:.1f} years{late}."
        if above["end_value"]:
            yield (
                f"That NPV counts an end value of {self._money(above['end_value'])} in year "
                f"{last}; without it, it is {self._money(above['npv_without_end_value'])}."
            )
        if (cost := self.finance["cost_per_kg_delivered"]) is not None:
            rest = self._bought(self.finance["bought_share"])
            yield f"Hydrogen costs {self._price(cost)} delivered{self._terms}, and {rest}."

    def _bought(self, share: float) -> str:
        if share < _NOTHING:
            return "all demand is met" if self.penalty else "none is bought"
        return f"{100 * share:.2f} % of the demand is {'not met' if self.penalty else 'bought'}"

    def _per_kg(self) -> Iterator[str]:
        cost, short = (
            self.finance["cost_per_kg_delivered"],
            self.finance["bought_share"] >= _NOTHING,
        )
        rest, terms = self._bought(self.finance["bought_share"]), self._terms
        caps = [x["key"] for x in self.summary["binding"] if x["at_most"]]
        if cost is None or not self.built:
            yield f"No hub was found that is worth building, and {rest}."
        elif short and self.penalty and caps:
            yield f"The hub cannot meet the demand within {joined(caps)}: {rest}."
            yield f"It has {self._hub()}, and what it delivers costs {self._price(cost)}{terms}."
        else:
            delivered = f"{self._price(cost)} delivered{terms}"
            yield f"Build {self._hub()}: hydrogen costs {delivered}, and {rest}."
        if self.penalty and short:
            penalty = self._price(self.hydrogen.purchase_price_per_kg)
            yield (
                f"Unmet demand is counted at {penalty}. "
                "That penalty is in the yearly figures, and not in the cost per kg."
            )

    def _power(self) -> Iterator[str]:
        finance = self.finance
        profit, cost = finance.get("profit_on_power_per_kg"), finance["cost_per_kg_delivered"]
        if profit and abs(profit) > _MATERIAL_COST * abs(cost):
            yearly = self._money(abs(finance["profit_on_power_per_year"]))
            yield (
                f"That cost holds a {'profit' if profit > 0 else 'loss'} on power of "
                f"{self._price(abs(profit))} ({yearly} a year): with the same power at market "
                f"prices, hydrogen costs {self._price(finance['cost_per_kg_at_market_prices'])}."
            )

    def _range(self) -> Iterator[str]:
        run = self.run
        if self.summary["cvar"] is None:
            yield self.summary["reasons"]["cvar"]
            return
        checked = run.json(file) if (file := "sizing/certificate.json") in run else {}
        if checked and sized_on_generated_years(run):
            low, high = self._ends(checked["annual_cost"]["q05"], checked["annual_cost"]["q95"])
            yield f"Nine years in ten lie between {low} and {high}."
            if self.against_buying and (
                worse := checked["saving_against_buying"]["share_below_zero"]
            ):
                yield f"In {100 * worse:.0f} % of years buying would have been cheaper."
        else:
            costs = run.table("sizing/accounts.csv")["cost"]
            low, high = self._ends(costs.min(), costs.max())
            yield f"Its scenarios range from {low} to {high}."
        if unmet := checked.get("years_with_unmet_limits"):
            yield f"In {unmet} of {checked['fresh_years']} years it cannot meet an annual limit."

    def _ends(self, cheapest: float, dearest: float) -> list[str]:
        """The lower figure first: a cost, or else a profit."""
        costs = (dearest, cheapest) if self.hydrogen.sale_price_per_kg else (cheapest, dearest)
        return [self._outcome(cost) for cost in costs]

    def _replay(self) -> Iterator[str]:
        if "sizing/replay.json" not in self.run:
            return
        replay = self.run.json("sizing/replay.json")
        lost, before_sales = replay["overstated_profit"], gross_cost(self.year)
        unmet = self.penalty and replay["bought_share"] > self.finance["bought_share"] + _NOTHING
        if lost > _MATERIAL_COST * abs(before_sales) or self._moves_the_npv(lost) or unmet:
            text = (
                f"Those figures need each year to be known in advance. Seeing only "
                f"{counted(replay['look_ahead_hours'], 'hour')} ahead, it has "
                f"{self._outcome(replay['cost'])} a year"
            )
            if not self.against_buying and (kg := self.year["demand_kg"]):
                text += f", which adds {self._price(lost / kg)}"
            if replay["scenarios"] > 1:
                worst = self._outcome(replay["worst_cost"])
                text += f", and {worst} in the worst scenario, {replay['worst_scenario']}"
            text += self._npv_after(lost)
            yield text + (f"; then {self._bought(replay['bought_share'])}." if unmet else ".")

    def _history(self) -> Iterator[str]:
        """A generator keeps the mean price, but may spread one storm's over many weeks."""
        if (file := "scenarios/validation.csv") not in self.run:
            return
        costs = self.run.table(file).set_index("statistic").loc["operating_cost_before_sales"]
        more = costs["history"] - costs["generated"]
        if abs(more) > _UNLIKE_HISTORY * abs(gross_cost(self.year)) or self._moves_the_npv(more):
            yield (
                f"On the years of the history it costs {self._money(abs(more))} a year "
                f"{'more' if more > 0 else 'less'} than on the generated ones"
                f"{self._npv_after(more)}. To size on those years, set scenarios.source: history."
            )
            if self.run.config.scenarios.fits_distributions:
                yield "With scenarios.generator: conditional, a week of scarcity stays as it was."

    def _uncertainty(self) -> Iterator[str]:
        summary = self.summary
        if summary["cvar"] is None:
            return
        if summary["vss"] is None:
            yield f"Planning for uncertainty has no figure. {summary['reasons'].get('vss', '')}"
        elif summary["ev_design"] == summary["design"]:
            yield "Planning for uncertainty gains nothing here: the mean year wants the same hub."
        else:
            weighted = " in risk-weighted cost" if summary["risk"]["weight"] else ""
            yield (
                f"Planning for uncertainty is worth {self._money(summary['vss'])} a year"
                f"{weighted}, against sizing for the mean year: "
                f"{listed(self.run, summary['ev_design'])}."
            )

    def _connection(self) -> Iterator[str]:
        config, year, grid = self.run.config, self.year, self.run.config.hub.grid
        if not (config.renewables and grid.connected and self.built):
            return
        if not grid.sized and not grid.peak_charge_per_mw_month:
            yield "The grid connection costs nothing (hub.grid.connection_per_mw_year)."
        if not grid.max_export_mw and (lost := shares(year).get("curtailed_share", 0)) > _CURTAILED:
            yield (
                f"Nothing may be exported (hub.grid.max_export_mw), and {100 * lost:.0f} % of the "
                "output on site is curtailed."
            )
        if config.matching.period == "none":
            yield "No rule ties the electrolysers to the renewables' output (matching.period)."
        elif config.matching.period != "hour" and not (
            grid.max_export_mw or config.hub.battery or "contracted_mwh" in year
        ):
            yield (
                "With no export and no contract, there is no surplus to set against grid power, so "
                f"matching by the {config.matching.period} is as strict as by the hour."
            )

    def qualifiers(self) -> Iterator[str]:
        """The bounds that bind, what is left out, and the defaults that decide."""
        config, year, hub = self.run.config, self.year, self.run.config.hub
        yield from (bound["text"] for bound in self.summary["binding"])
        yield from self._connection()
        yield from blocks.terms(self.run)
        delivery = hub.delivery
        if not (delivery.energy_kwh_per_kg or delivery.purchase_price or delivery.capital_per_year):
            yield "No energy or equipment for delivery, such as dispensers, counts (hub.delivery)."
        rules = {}
        if not (
            config.has_hourly_demand
            or config.refuelling.fill_log.path
            or config.scenarios.source == "file"
        ):
            fills = self.run.json("fit/refuelling.json")["model"]["fills_per_day"]
            rules["refuelling.vehicles"] = f"{fills:,.0f} vehicles"
            rules["refuelling.fill_kg"] = f"{config.refuelling.fill_kg:g} kg a fill"
        if config.sizing.annual_limits != "none":
            floor, least = config.sizing.min_capacity_factor, config.sizing.blend_margin_per_kg[0]
            rules["sizing.min_capacity_factor"] = (
                f"a floor of {100 * floor:g} % on the capacity factor"
            )
            if least:
                rules["sizing.blend_margin_per_kg"] = (
                    f"a duty to blend, {year['blended_kg'] / 1000:,.0f} t a year here"
                )
        rules, prices = defaults.contracts(
            self.run,
            bool(year["demand_response_payment"] + year["demand_response_clawback"]),
            rules,
        )
        if sale := hub.hydrogen.sale_price_per_kg:
            prices["hub.hydrogen.sale_price_per_kg"] = f"sales at {sale:g} per kg"
        kind = "a penalty for unmet demand of" if self.penalty else "purchases at"
        prices["hub.hydrogen.purchase_price_per_kg"] = (
            f"{kind} {hub.hydrogen.purchase_price_per_kg:g} per kg"
        )
        yield from defaults.unset(self.run, rules, prices)
