"""The first screen's figures and drawing, and the answer in brief."""

import json

import numpy as np
import pytest
from hubs import headline_of, ordinary, scenarios_of
from plants import by_hand, fixed, with_weather
from reports import Shown

import h2hub
from h2hub.report.brief import as_text, once_for_all

WIND = {"wind": {"price_per_mwh": 0, "min_mw": 4, "max_mw": 4}}


def windy(folder, **hub):
    """4 MW of wind give 2 MW in every other hour. A module of 1 MW makes 20 kg an hour, and the
    customer takes 30. Power costs 50 in one year and 100 in the other."""
    prices = np.repeat([[50.0], [100.0]], 24, axis=1)
    demand = np.full((2, 24), 30.0)
    scenarios = scenarios_of([0.5, 0.5], price_per_mwh=prices, hydrogen_demand_kg=demand)
    own = by_hand(electrolyser=fixed(1), tank=fixed(0), compressor=fixed(0), **hub)
    weather = with_weather(scenarios, wind=np.tile([0.5, 0], 12))
    return headline_of(folder, weather, own | {"renewables": WIND})


def flows(bus):
    return {
        x.name: [round(f.amount * (1 if f.into_bus else -1)) for f in x.flows] for x in bus.units
    }


def key_figures(shown):
    return [(x["text"], x["note"]) for x in shown.headline("Sizing")["key_figures"]]


def test_a_plant_that_buys_a_third(tmp_path):
    shown = windy(tmp_path)
    plant = shown.run.sections()[0].diagram
    assert flows(plant.electricity) == {"Wind": [8760], "Grid": [4380], "Curtailed": [-4380]}
    assert flows(plant.hydrogen) == {"Customers": [-262_800], "Bought": [87_600]}
    assert plant.converter.sizes == ["1 MW", "100 % capacity factor"]
    assert [bus.text(bus.converted) for bus in (plant.electricity, plant.hydrogen)] == [
        "8,760 MWh",
        "175.2 t",
    ]
    # An hour costs 250 for 10 kg, and 25 or 50 for power. Buying all 30 kg would cost 750.
    _, cost, value = key_figures(shown)
    assert cost == ("9.58 CAD per kg", "9.17 to 10.00 over 2 scenarios")
    npv = (750 - 287.5) * 8760 * sum(1.08**-year for year in range(1, 21))
    assert value[0] == f"{npv / 1e6:.2f} million CAD" and "at 25.00 CAD per kg" in value[1]


def test_unmet_demand_is_neither_delivered_nor_paid_for(tmp_path):
    shown = windy(tmp_path, hydrogen={"purchase_is_penalty": True})
    plant = shown.run.sections()[0].diagram
    assert flows(plant.hydrogen) == {"Customers": [-175_200]}
    assert plant.hydrogen.units[0].sizes == ["33.33 % of demand is not met"]
    _, cost, value = key_figures(shown)
    assert cost == ("1.88 CAD per kg", "1.25 to 2.50 over 2 scenarios")
    assert value == ("Buying is no alternative in this case.", "")

    # Of 21 fresh years, the second and the last but one. Each costs 0.1 per kg more than the last.
    years = shown.run.table("sizing/accounts.csv").iloc[[0] * 21].reset_index(drop=True)
    years["cost"] += 0.1 * 175_200 * years.index
    files = {name: file.read_text() for name, file in shown.run.files.items()}
    files["sizing/certificate_years.csv"] = years.to_csv(index=False)
    settings = shown.config.model_dump(exclude_unset=True) | {"offtake": {"kg_per_day": 720}}
    # A cost from the real years has their range, whatever the generator makes of them.
    for source, note in (
        ("generated", "1.35 to 3.15 in nine years of ten"),
        ("history", "1.25 to 2.50 over 2 scenarios"),
    ):
        fresh = Shown(tmp_path, files, settings | {"scenarios": {"source": source}}).run
        assert fresh.sections()[0].key_figures[1].note == note


@pytest.mark.parametrize("grid", [{"max_export_mw": 1}, {"max_mw": 0}])
def test_what_flows_into_a_bus_flows_out(tmp_path, grid):
    scenarios = ordinary(hours=48)
    wind = np.random.default_rng(0).random(scenarios["price_per_mwh"].shape) ** 2
    sources = {"wind": {"price_per_mwh": 5, "min_mw": 30, "max_mw": 30}}
    if grid.get("max_export_mw"):
        sources["far"] = {"delivery": "grid", "price_per_mwh": 1, "max_mw": 2}
    hub = {
        "grid": grid,
        "battery": {"capital_per_mw_year": 1, "max_mw": 1},
        "delivery": {"energy_kwh_per_kg": 2},
        "hydrogen": {"surplus_price_per_kg": 3, "max_surplus_kg_per_hour": 5},
    }
    settings = {"hub": hub, "renewables": sources, "sizing": {"annual_limits": "none"}}
    weather = with_weather(scenarios, **dict.fromkeys(sources, wind))
    shown = headline_of(tmp_path, weather, settings)
    plant, year = shown.run.sections()[0].diagram, shown.run.json("sizing/operation.json")
    for bus in (plant.electricity, plant.hydrogen):
        given, taken = (sum(x.amount for x in bus.flows if x.into_bus == way) for way in (1, 0))
        assert given == pytest.approx(taken, rel=1e-4)
    assert {"Battery", "Storage", "Surplus sold"} <= {
        *flows(plant.electricity),
        *flows(plant.hydrogen),
    }
    assert "Far" not in flows(plant.electricity)
    if grid.get("max_export_mw"):
        year = year["expected_year"]
        other = (1.2521 * year["stored_kg"] + 2 * year["demand_kg"]) / 1000
        assert flows(plant.electricity)["Compression and delivery"] == [-round(other)]


def test_the_answer_in_brief_keeps_the_decision_and_counts_what_it_leaves_out():
    remarks = [f"Remark {number}." for number in range(40)]
    figure = {"name": "Cost", "text": "5 EUR", "note": "4 to 6"}
    answer = [
        "Build it.",
        *remarks,
        "Your design x.",
        "It is NOT PROVEN OPTIMAL.",
        "A bound binds.",
    ]
    sections = [
        {"title": "One", "data": "sample", "answer": answer, "key_figures": [figure]},
        {"title": "Two", "data": "", "answer": ["Bid."]},
    ]
    sections[0]["qualifiers"] = answer[-1:]
    text = as_text({"sections": sections, "notes": ["Mind this."]})
    assert (
        len(text.splitlines()) == 26
        and "Your design x." in text
        and text.count("A bound binds.") == 1
    )
    for part in ("SAMPLE DATA", "Build it.", "NOT PROVEN", "Cost  5 EUR (4 to 6)", "Bid.", "Mind"):
        assert part in text
    assert f"has {40 - text.count('Remark')} more" in text


def test_a_note_on_several_sources_stands_once():
    alike = [f"a.{name}.b has one year." for name in ("wind", "solar", "wind_2")]
    others = ["wind is 3 % short.", "solar is 4 % short.", "wind before solar", "solar before wind"]
    assert once_for_all([*alike, *others], ["wind", "solar", "wind_2"]) == [
        "a.wind.b has one year. The same holds for solar and wind_2.",
        *others,
    ]
    assert once_for_all(alike, []) == alike


def test_results_come_by_name(tmp_path):
    shown = windy(tmp_path)
    assert shown.html
    results = h2hub.Results(tmp_path)
    assert results.table("design")["size"].to_dict() == results.summary("sizing")["design"]
    figures = results.table("figures").set_index("name")
    assert figures.loc["Cost per kg delivered", "value"] == pytest.approx(287.5 / 30)
    assert results.table("accounts").equals(results.table("sizing/accounts.csv"))
    assert all(len(results.table(name).columns) for name in results.tables())
    assert "9.58 CAD per kg" in str(results) and "9.58 CAD per kg" in results._repr_html_()

    (tmp_path / "other").mkdir()
    (tmp_path / "other/accounts.csv").write_text("a\n1\n")
    with pytest.raises(h2hub.HubError, match="other/accounts or sizing/accounts"):
        results.table("accounts")
    with pytest.raises(h2hub.HubError, match=r"no table cashflow\. It has design, figures"):
        results.table("cashflow")

    headline = json.loads((tmp_path / "headline.json").read_text("utf-8"))
    (tmp_path / "headline.json").write_text(json.dumps(headline | {"name": "<b>"}))
    assert "<b>" not in results._repr_html_()
    assert "does not exist" in h2hub.Results(tmp_path / "absent")._repr_html_()
