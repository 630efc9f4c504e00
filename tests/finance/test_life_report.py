"""What the report says of the plant's life, against sums by hand."""

import numpy as np
import numpy_financial as npf
import pytest
from hubs import headline_of
from projects import LOAN, RFNBO, Studied, flat, plant, wind_of, windy
from reports import Shown

from h2hub.config.load import load_config
from h2hub.studies.sizing.project.notes import about_settings
from h2hub.studies.sizing.project.report import sections


def section_of(folder, scenarios, settings):
    run = Studied(folder / "sizing", scenarios, settings)
    files = {f"sizing/{x.name}": x.read_text() for x in run.folder.glob("*.[jc]s*")}
    (section,) = sections(Shown(folder, files, settings).run)
    return section


def test_the_headline_gives_the_chances_of_the_lives(tmp_path):
    settings = plant(sale=5, debt=LOAN, lives={"count": 400}, finance={"grant": 1e5})
    scenarios = flat(40, 75, 100, probability=[0.8, 0.15, 0.05])
    run = Studied(tmp_path / "sizing", scenarios, settings)
    _, table = run.lives()
    files = {f"sizing/{x.name}": x.read_text() for x in run.folder.glob("*.[jc]s*")}
    (section,) = sections(Shown(tmp_path, files, settings).run)
    answer, cover = " ".join(section.answer), table["least_cover"]
    assert (
        f"In {100 * (cover < 1.5).mean():.0f} % of lives some year's cover is below 1.5, and in "
        f"{100 * (cover < 1).mean():.0f} % below 1."
    ) in answer
    assert 0 < (loss := (table["npv"] < 0).mean()) < 0.05
    assert f"{100 * loss:.{2 if loss < 0.01 else 0}f}".rstrip("0") + " % make a loss" in answer
    row = next(x for x in section.figures if getattr(x, "rows", None)).rows[0]
    assert row[3] == f"{np.sort(table['npv'])[40]:,.0f}"


def test_what_the_reader_is_told(tmp_path):
    finance = {"inflation": 0.02, "tax_rate": 0.25}
    more = {"debt": LOAN, "certification": RFNBO, "subsidy": {"premium_per_kg": 1}}
    shown = headline_of(tmp_path, flat(40, 60), plant(sale=4, finance=finance, **more))
    figures, facts = shown.run.json("sizing/finance.json"), shown.facts("Project finance")
    assert facts["Discount rate, nominal [%]"] == 2 and facts["Loan [CAD]"] == 800_000
    assert facts["CO2 in the worst year [kg per kg]"] == 18
    assert facts["Hydrogen that qualifies [%]"] == 0
    assert facts["Chance that a month or an hour does [%]"] == 100
    for name, key in (
        ("Levelised cost", "levelised_cost_per_kg"),
        ("Cost per kg delivered", "cost_per_kg_delivered"),
    ):
        assert facts[f"{name}, real [CAD per kg]"] == pytest.approx(figures[key])
        assert facts[f"{name}, nominal [CAD per kg]"] == pytest.approx(figures[f"{key}_nominal"])
    assert facts["Equity IRR, nominal [%]"] == pytest.approx(
        100 * figures["debt"]["equity_irr_nominal"]
    )
    answer = shown.answer("Project finance")
    assert "which is below the 1.5 asked for" in answer and "no certification" in answer
    assert "In 2028 there is a chance of 100 %" in answer
    assert "The premium is taken to rise with inflation" in shown.text
    *parts, total = shown.exhibit("The parts of the cost").panels[0].traces
    assert parts[-1].low[-1] + parts[-1].y[-1] == pytest.approx(figures["cost_per_kg_delivered"])
    assert total.y == pytest.approx([figures["cost_per_kg_delivered"]])
    assert shown.exhibit("What moves the cost").panels[0].names[0] == "Market price of power ±20 %"


def test_the_returns_and_the_cover_in_the_year_of_new_stacks(tmp_path):
    finance = {"discount_rate": 0.05, "construction_years": 1, "inflation": 0.1}
    settings = plant(sale=4, finance=finance, debt=LOAN, ageing={"stack_life_hours": 17_520})
    section = section_of(tmp_path, flat(40), settings)
    real = np.array([-1e6, 0, 350_400, 350_400 - 150_000, 350_400, 350_400])
    nominal, payment = real * 1.1 ** np.arange(6), -npf.pmt(0.05, 4, 840_000)
    equity = npf.irr(nominal + np.r_[800_000, 0, [-payment] * 4])
    assert npf.npv(0.05, real) == pytest.approx(53_759, abs=0.5)
    assert section.answer == [
        "Over its life the whole business has an NPV of 53,759 EUR before tax at 5 % real, and an "
        f"IRR of {100 * npf.irr(real):.1f} % real ({100 * npf.irr(nominal):.1f} % nominal). With "
        f"the loan, its owners have an IRR of {100 * ((1 + equity) / 1.1 - 1):.1f} % real "
        f"({100 * equity:.1f} % nominal).",
        f"A loan of 800,000 EUR is covered {(350_400 - 37_500) * 1.21 / payment:.2f} times in the "
        "tightest expected year.",
        "That cover needs a reserve for replacements: without one, it is "
        f"{nominal[3] / payment:.2f} in year 2 of operation.",
    ]
    (chart,) = (x for x in section.exhibits if x.title == "Debt service cover")
    assert list(chart.panels[0].traces[1].y) == pytest.approx(nominal[2:] / payment)


@pytest.mark.parametrize("sale", [3, 1])
def test_a_sculpted_loan_that_falls_short_of_its_share_is_named(tmp_path, sale):
    settings = plant(sale=sale, debt=LOAN | {"repayment": "sculpted"})
    answer = " ".join(section_of(tmp_path, flat(40), settings).answer)
    share = npf.pv(0.05, 4, -175_200 / 1.5) / 1e4
    some = f"that is {share:.0f} % of the outlay less grants, and debt.share asks for 80 %"
    assert (some if sale > 2 else "The expected cash carries no loan.") in answer


@pytest.mark.parametrize("owned", [False, True])
def test_bought_hydrogen_is_not_said_to_qualify_nor_an_owned_farm_to_be_a_contract(tmp_path, owned):
    wind = wind_of(1)["wind"] | {"delivery": "on_site", "capital_per_mw_year": 1e4 * owned}
    more = {"renewables": {"wind": wind}, "matching": {"period": "hour"}, "certification": RFNBO}
    section = section_of(tmp_path, windy([[1, 0.5]]), plant(**more))
    assert "leave out the 25 % of the demand that is bought" in " ".join(section.qualifiers)
    (chart,) = (x for x in section.exhibits if x.title.startswith("What moves"))
    name = "Renewables' variable O&M" if owned else "Contract price of power"
    assert f"{name} ±20 %" in chart.panels[0].names


def test_a_grid_factor_in_kg_per_kwh_is_pointed_out():
    def notes(factor):
        rules = RFNBO | {"grid_co2_kg_per_mwh": factor}
        return " ".join(about_settings(load_config({"certification": rules})))

    assert "kg per kWh, write 400" in notes(0.4) and not notes(14.8)
