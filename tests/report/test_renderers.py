"""The page and a PNG show a chart's values where its description puts them."""

import subprocess
import sys
from pathlib import Path

import pytest

import h2hub
from h2hub.output import write_json
from h2hub.report.charts import Chart, Panel, Trace
from h2hub.report.comparison import write_comparison
from h2hub.report.plots import plots_of
from h2hub.report.png import figure_of
from h2hub.report.rows import row
from h2hub.runner.plan import code_of
from h2hub.studies import STUDIES

PACKAGE = Path(h2hub.__file__).parent


def drawn(*panels):
    chart = Chart("Title", "", [], panels)
    return figure_of(chart).axes, *plots_of(chart)


def test_bars_stack_away_from_zero():
    bars = [Trace("bars", [10], [y], f"<{y}>") for y in (2, -3, 5, -7)]
    (ax,), plot = drawn(Panel("Hour", "kg", bars, stacked=True))
    assert [(bar.get_y(), bar.get_height()) for bar in ax.patches] == [
        (0, 2),
        (0, -3),
        (2, 5),
        (-3, -7),
    ]
    assert {round(bar.get_center()[0], 9) for bar in ax.patches} == {10}
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Hour", "kg")
    assert plot["layout"]["barmode"] == "relative"
    assert [plot["data"][1][key] for key in ("name", "x", "y")] == ["&lt;-3&gt;", [10], [-3]]


def test_horizontal_bars_stand_beside_their_names():
    traces = [
        Trace("bars", ["b", "a"], [1, 2], error=[0.5, 0.25]),
        Trace("bars", ["a"], [-4]),
        Trace("dots", ["a"], [3]),
    ]
    (ax,), plot = drawn(Panel("", "EUR", traces, horizontal=True))
    assert [label.get_text() for label in ax.get_yticklabels()] == ["b", "a"]
    assert [bar.get_width() for bar in ax.patches] == [1, 2, -4] and ax.yaxis_inverted()
    places = [bar.get_center()[1] for bar in ax.patches]
    assert places == pytest.approx([-0.2125, 1 - 0.2125, 1 + 0.2125])
    assert ax.collections[-1].get_offsets().tolist() == [[3, 1]] and ax.get_xlabel() == "EUR"
    first = plot["data"][0]
    assert (first["x"], first["y"], first["orientation"]) == ([1, 2], ["b", "a"], "h")
    assert first["error_x"]["array"] == [0.5, 0.25]
    assert plot["layout"]["xaxis"]["title"]["text"] == "EUR"


def test_a_column_of_panels_with_a_band_and_steps():
    band = Panel("", "MW", [Trace("band", [0, 1], [5, 6], "Range", low=[2, 3])])
    steps = Panel("Hour", "kg", [Trace("line", [0, 1], [7, float("nan")], step="post")])
    (top, bottom), upper, lower = drawn(band, steps)
    corners = {tuple(point) for point in top.collections[0].get_paths()[0].vertices}
    assert corners == {(0, 2), (1, 3), (0, 5), (1, 6)}
    assert bottom.lines[0].get_drawstyle() == "steps-post" and bottom.lines[0].get_ydata()[0] == 7
    assert [(x["y"], x.get("fill")) for x in upper["data"]] == [([2, 3], None), ([5, 6], "tonexty")]
    assert (lower["data"][0]["y"], lower["data"][0]["line"]["shape"]) == ([7, None], "hv")
    assert (upper["titles"], lower["titles"]) == (["Hour", "MW"], ["Hour", "kg"])


def test_panels_share_a_legend_only_where_a_colour_means_one_thing():
    def legends(*names):
        axes = drawn(*(Panel("", "", [Trace("bars", [1], [1], name)]) for name in names))[0]
        found = [*axes[0].figure.legends, *filter(None, (ax.get_legend() for ax in axes))]
        return [[text.get_text() for text in legend.texts] for legend in found]

    assert legends("Made", "Made") == [["Made"]]
    assert legends("Made", "", "Bought") == [["Made"], ["Bought"]]


@pytest.mark.parametrize(
    ("kind", "values", "step"),
    [("dots", [20, 21], 1), ("dots", [1, 1.5], None), ("bars", [90], None)],
)
def test_whole_numbers_have_whole_ticks(kind, values, step):
    (plot,) = plots_of(Chart("", "", [], [Panel("", "", [Trace(kind, values, values)])]))
    assert plot["layout"]["yaxis"].get("dtick") == step


def test_series_differ_by_more_than_colour():
    kinds = ["bars", "line", "dots"]
    traces = [Trace(kind, [1], [1], f"{kind} {n}") for kind in kinds for n in range(5)]
    data = drawn(Panel("", "", traces))[1]["data"]
    assert len({one["marker"]["pattern"]["shape"] for one in data[:5]}) == 5
    assert len({one["line"]["dash"] for one in data[5:10]}) == 5
    assert len({one["marker"]["symbol"] for one in data[10:]}) == 5


def test_the_closing_table_loads_no_plotting_library_and_a_plot_no_plotly():
    reports = ", ".join(f"h2hub.studies.{name}.report" for name in STUDIES)
    script = f"""import sys, h2hub.report.text, {reports}
assert not {{"matplotlib", "plotly", "scipy", "pyomo"}} & set(sys.modules)
import h2hub.report.png
assert "plotly" not in sys.modules"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("study", STUDIES)
def test_solves_and_reports_share_no_code(study):
    def files(module):
        return {path.relative_to(PACKAGE).as_posix() for path in code_of(module)}

    assert {f for f in files(f"studies.{study}.steps") if "report" in f} <= {"report/rows.py"}
    models = ("hub/", "optimize/", f"studies/{study}/model.py")
    assert not [f for f in files(f"studies.{study}.report") if f.startswith(models)]


def test_a_long_label_leaves_the_column_of_values_alone():
    assert [row(label, "1", 6) for label in ("Short", "Longer")] == [
        "  Short 1",
        "  Longer\n        1",
    ]


def test_cases_are_compared_in_the_headlines_order_and_words(tmp_path):
    whole = {"name": "NPV", "value": 9, "unit": "EUR", "note": "of the whole business, with more"}
    against = {"name": "NPV against buying", "value": -2, "unit": "EUR", "note": "12 %"}
    for name, facts in (("a", [whole]), ("b", [against, whole])):
        sections = [{"title": "Sizing", "data": "", "facts": facts}]
        case = {"name": name, "notes": [], "settings": {"name": name}, "sections": sections}
        write_json(tmp_path / name / "headline.json", case)
    text = " ".join(write_comparison([tmp_path / "a", tmp_path / "b"], tmp_path).split())
    assert "NPV against buying, EUR \N{EN DASH} -2 NPV (of the whole business), EUR 9 9" in text
