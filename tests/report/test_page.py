"""The report of a plant with a year of hours, as a reader uses it in Chromium."""

import re
import shutil
import subprocess

import numpy as np
from browser import MARKUP, opened, view
from hubs import headline_of, scenarios_of
from plants import by_hand, fixed, with_weather

from h2hub.report.blocks import Section
from h2hub.report.charts import Chart, Panel, Trace
from h2hub.report.page import render

HOURS = np.arange(8760)


def rows(figure):
    return figure.evaluate(
        "f => [...f.querySelectorAll('tr')].map(r => [...r.cells].map(c => c.textContent))"
    )


def table(figure):
    figure.locator("summary").press("Enter")
    figure.locator("table").first.wait_for()
    return rows(figure)


def test_from_the_decision_to_an_hour_by_keyboard_and_on_paper(tmp_path):
    wind = np.random.default_rng(0).uniform(0.2, 1, 8760)
    wind[2400 : 2400 + 168] = 0
    scenarios = scenarios_of(
        [1], price_per_mwh=[HOURS / 100], hydrogen_demand_kg=[np.full(8760, 10.0)]
    )
    settings = by_hand(electrolyser=fixed(1), tank=fixed(1), compressor=fixed(1))
    settings["renewables"] = {"wind": {"price_per_mwh": 1, "min_mw": 1, "max_mw": 1}}
    settings["replay"] = {"look_ahead_hours": 8760, "step_hours": 8760}
    assert headline_of(tmp_path, with_weather(scenarios, wind=wind), settings).html
    assert (tmp_path / "report.html").stat().st_size < 3e6

    with opened(tmp_path / "report.html") as page:
        for part in (".lead", ".key", ".diagram", "#answer aside h3"):
            box = page.locator(part).first.bounding_box()
            assert box["y"] + box["height"] < 800
        assert "Wind\n1.0 MW" in page.inner_text(".diagram") and page.is_hidden("#part-1")
        for key in ("Tab", "Tab", "Enter"):
            page.keyboard.press(key)
        page.wait_for_selector("#part-1.shown")
        assert page.inner_text("[aria-current]") == "Sizing" and page.is_hidden("#answer")

        year = page.locator("figure:has(.controls)")
        days = table(year)
        assert days[0][:2] == ["Day", "Price, CAD per MWh"] and len(days) == 1 + 365
        assert days[3][0] == "3" and abs(float(days[3][1]) - HOURS[48:72].mean() / 100) < 0.006
        year.get_by_text("least renewable").press("Enter")
        assert year.locator("output").inner_text() == "Days 101 to 107, by the hour"
        assert [row[:2] for row in rows(year)[1:]] == [
            [str(hour), f"{hour / 100:.2f}"] for hour in range(2400, 2568)
        ]
        year.get_by_label("Next week").press("Enter")
        assert year.locator("output").inner_text().startswith("Days 108 to 114")
        year.get_by_label("Week", exact=True).press("End")
        assert year.locator("output").inner_text().startswith("Days 359 to 365")

        (prices := year.locator(".chart").first).scroll_into_view_if_needed()
        box = prices.bounding_box()
        page.mouse.move(box["x"] + 300, box["y"] + 120)
        assert re.search(
            r"CAD per MWh: 86\.\d\d", prices.locator(".hoverlayer .legend").text_content()
        )
        page.mouse.down()
        page.mouse.move(box["x"] + 500, box["y"] + 120, steps=4)
        page.mouse.up()
        page.wait_for_function("() => document.querySelectorAll('.zooms ~ details tr').length < 50")
        spans = year.locator(".chart").evaluate_all(
            "all => all.map(c => `${c.layout.xaxis.range}`)"
        )
        assert len(set(spans)) == 1 and len(rows(year)) > 20
        year.get_by_text("Whole year").press("Enter")
        view(page, "Decision")
        page.pdf(path=tmp_path / "report.pdf", format="A4")
        assert not page.locator(".chart:not(.js-plotly-plot)").count()

    if shutil.which("pdftotext"):
        printed = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], text=True)
        first, *others = printed.split("\f")
        assert "yearly flows" in first and "Stock, kg" in "".join(others)
        assert "Whole year" not in printed and all(sheet.strip() for sheet in others[:-1])


def test_every_kind_of_series_has_its_values_in_the_table_and_on_hover(tmp_path):
    traces = [
        Trace("bars", [MARKUP], [2.5], "%{y}", low=[-1]),
        Trace("bars", [MARKUP], [1], "b", error=[0.25]),
    ]
    band = Trace("band", [2020, 2021], [12_345.6, np.nan], "Range", low=[0.5, -0.001])
    panels = [Panel("Name", "kg", traces, horizontal=True), Panel("Year", "MW", [band])]
    section = Section("Part", "", exhibits=[Chart("Title", "", ["page.html"], panels, 2)])
    (tmp_path / "page.html").write_text(render("Page", [section]), "utf-8")
    with opened(tmp_path / "page.html") as page:
        assert table(page.locator("figure")) == [
            ["Name", "%{y}, kg", "b, kg"],
            [MARKUP, "-1.00 to 1.50", "1.00 \N{PLUS-MINUS SIGN} 0.25"],
            ["Year", "Range, from, MW", "Range, to, MW"],
            ["2020", "0.500", "12,346"],
            ["2021", "-0.001", "\N{EN DASH}"],
        ]
        chart = page.locator(".chart").first
        chart.evaluate("c => Plotly.Fx.hover(c, [{curveNumber: 0, pointNumber: 0}])")
        assert (
            chart.locator(".hovertext").text_content() == f"%{{y}}Name: {MARKUP}kg: -1.00 to 1.50"
        )
