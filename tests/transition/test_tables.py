"""A region's tables: what is read, and what is refused."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist
from transition.regions import read_case, three_zones, write_tables

from h2hub.config.load import load_config
from h2hub.errors import InputError
from h2hub.studies.transition import ontario_load, shipped
from h2hub.studies.transition.adequacy import check_base_load
from h2hub.studies.transition.sources import open_tables
from h2hub.studies.transition.tables import layout

LINES = "from_zone,to_zone,limit_mw,resistance_pu,reactance_pu,last_year\n"
UNITS = "zone,name,min_mw,max_mw,co2_t_per_mwh,first_year\n"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"lines": LINES + "Dam,Town,400,0,0.1,\nTown,City,210,0,0.1,2031"}, "2032.*'City'"),
        ({"lines": None}, "in 2030 no line joins 'Town', 'City'"),
        ({"lines": (",210,", ",0,")}, "the line 'Town - City' has a limit of 0, which cuts 'City'"),
        ({"lines": LINES.replace("last_year", "kind") + "Dam,Town,4,0,1,hv"}, "line 2: kind is"),
        ({"lines": LINES.replace("last_year", "kind") + "Dam,Town,4,0,,ac"}, "pu has no value"),
        ({"lines": ("Town,City", "Town,Citty")}, "line 3: to_zone 'Citty'.*mean 'City'"),
        ({"lines": ("Town,City", "Town,Town")}, "line 3: both ends"),
        ({"lines": (",0,0.02", ",5,9")}, "line 2: .*not in ohms"),
        ({"lines": (",0.02", ",0")}, "line 2: reactance_pu is 0"),
        ({"years": ("2031,10\n", "")}, r"years\.csv has no row for the year 2031"),
        ({"years": ("2031", "2031.5")}, "line 3: year is 2031.5"),
        ({"years": "year,petrol_km_per_litre\n2030,10"}, "has one year"),
        ({"years": "year,petrol_km_per_litre,max_penetration\n2030,9,0\n2031,9,1"}, "curve to"),
        (
            {"load": ("Town,2032,night,50\n", "")},
            r"load\.csv has no row for the zone 'Town' in 2032",
        ),
        ({"load": ("Town,2032", "Town,2031")}, "line 9: the zone 'Town' in 2031.*twice"),
        ({"load": ("2031,night,50", "2031,night,")}, "line 6: load_mw has no value"),
        ({"load": ("2031,night,50", "2031,night,lots")}, "line 6: 'lots'"),
        ({"load": ("2031,night,200", "2031,night,225")}, r"2031.*'City' \(15 MW short\)"),
        ({"load": None}, r"has no load\.csv"),
        ({"prices": ("2031,night", "2029,night")}, r"prices\.csv has no row for 2031"),
        ({"prices": ("2031,night", "2031,day")}, "line 3: period 'day' is not in"),
        ({"periods": ("3650", "5000\nday,5000")}, "more than a year"),
        ({"zones": "zone,max_electrolysis_mw\nTown,1\nCity,"}, "no row for the zone 'Dam'"),
        ({"zones": "zone\nThe Dam\nThe Town\nThe City"}, "gives none of"),
        ({"fleet": ("200000,0", "200000,2")}, "line 4: growth_per_year is 2"),
        ({"zones": "zone,max_added_mw\nDam,1\nTown,1\nCity,1"}, "Rename it to max_added_mw_per"),
        ({"zones": "zone,longitude,latitude\nDam,1,2\nTown,,\nCity,1,3"}, "line 3: a coordinate"),
        ({"generation": UNITS + "Dam,hydro,500,400,0,"}, "min_mw 500 is above max_mw 400"),
        ({"generation": UNITS + "Dam,a,0,400,0,\nDam,a,0,450,0,2032"}, "line 3: .*twice for 2032"),
        ({"generation": UNITS + "Dam,hydro,0,400,400,"}, "co2_t_per_mwh is 400"),
        # Out-of-order blocks could burn this surplus.
        (
            {"generation": UNITS + "Dam,hydro,275,400,0,", "lines": (",0,0.02", ",0.01,0.1")},
            r"2030.*nowhere to go in 'Dam' \(4\.\d+ MW too much\)",
        ),
        ({"routes": ("50\n", "50\nCity,Town,60\n")}, "line 3: the route between.*twice"),
        ({"routes": ("Town,City,50\n", "")}, "Or remove the file"),
    ],
)
def test_what_is_refused(tmp_path, tables, message):
    with pytest.raises(InputError, match=message):
        check_base_load(three_zones(tmp_path, **tables))


TIES = "zone,min_import_mw,max_import_mw,min_export_mw,max_export_mw\n"
LOOP = LINES + "Dam,Town,400,0,0.02,\nTown,City,210,0,0.02,\n"
ADD, EXPORT = "add generation or imports there", "add exports there"


@pytest.mark.parametrize(
    ("tables", "advice"),
    [
        ({"interties": TIES + "Dam,300,300,0,0"}, f"lower min_import_mw of 'Dam'; or {EXPORT}"),
        (
            {"interties": TIES + "City,0,0,20,20"},
            "raise the limit of the line 'Town - City'; or lower min_export_mw of 'City'; or "
            + ADD,
        ),
        (
            {"generation": UNITS + "Dam,hydro,300,400,0,"},
            f"lower min_mw of 'hydro', or set transition.curtailment_cost_per_mwh; or {EXPORT}",
        ),
        ({"generation": UNITS + "Dam,hydro,0,250,0,"}, ADD),
        ({"lines": (",210,", ",150,")}, f"raise the limit of the line 'Town - City'; or {ADD}"),
        (
            {"lines": LOOP + "Dam,City,0,0,0.02,"},
            "remove the row of 'Dam - City', whose limit of 0 holds both ends at one angle and so "
            f"blocks the paths beside it; or raise the limit of the line 'Dam - City'; or {ADD}",
        ),
    ],
)
def test_advice_names_only_what_mends_the_grid(tmp_path, tables, advice):
    with pytest.raises(InputError) as caught:
        check_base_load(three_zones(tmp_path, **tables))
    assert str(caught.value).endswith(f"To mend it, {advice}, or correct the load.")


def test_advice_when_no_one_remedy_is_enough(tmp_path):
    tables = {"interties": TIES + "Dam,280,280,0,0", "generation": UNITS + "Dam,a,270,400,0,"}
    with pytest.raises(InputError, match=r"not enough alone, to lower min_import_mw.*lower min_mw"):
        check_base_load(three_zones(tmp_path, **tables))


@pytest.mark.parametrize("saved", ["crlf", "european", "shuffled", "shortened"])
def test_a_copy_is_known_by_its_values(tmp_path, saved):
    for path in shipped.files_of("ontario"):
        table, style = pd.read_csv(path), {"lineterminator": "\r\n"}
        if saved == "european":
            style |= {"sep": ";", "decimal": ",", "encoding": "utf-8-sig"}
        if saved == "shuffled":
            table = table.drop(columns="origin").iloc[::-1, ::-1]
        table.head(-1 if saved == "shortened" else len(table)).to_csv(
            tmp_path / path.name, index=False, **style
        )
    settings = load_config({"transition": {"region": {"path": tmp_path}}}).transition
    assert list(open_tables(settings).shipped.values()) == ["ontario"] * 10


def test_prices_that_are_partly_ontarios_are_named(tmp_path):
    shipped.copy_case("ontario", tmp_path)
    (path := tmp_path / "prices.csv").write_text(path.read_text().replace("31.72", "40", 1))
    sources = open_tables(load_config({"transition": {"region": {"path": tmp_path}}}).transition)
    assert "prices" not in sources.shipped and "35 of 36 rows" in sources.notes[0]


def test_a_table_from_a_european_spreadsheet(tmp_path):
    plain = three_zones(tmp_path / "plain").region
    write_tables(tmp_path / "other", lines=None)
    text = "From Zone;To Zone;Limit MW;Resistance pu;Reactance pu\r\n"
    text += "Dam ;Town;400;0;0,02\r\n\r\nTown;City;210,0;0;0,02\r\n"
    (tmp_path / "other/Lines.CSV").write_text(text, "utf-16")
    assert read_case({"transition": {"region": {"path": tmp_path / "other"}}}).region == plain


def test_one_table_replaces_a_shipped_one(tmp_path):
    (path := tmp_path / "curve.csv").write_text(
        "year,petrol_km_per_litre,max_penetration\n2009,10,5%\n2008,12,0"
    )
    own = {"tables": {"years": {"path": path}}, "vehicles": {"curve": "table"}}
    case = read_case({"transition": own})
    assert case.region.petrol_km_per_litre == [12, 10] and list(case.curve) == [0, 0.05]
    assert case.region.load_mw == read_case().region.load_mw[:2]


def test_a_copy_is_known_and_overwrites_nothing(tmp_path):
    assert len(shipped.copy_case("ontario", tmp_path)) == 10
    (tmp_path / "routes.csv").rename(tmp_path / "roads.csv")
    (tmp_path / "fleet.csv").write_text("zone,vehicles,growth_per_year\nToronto,1,0")
    sources = open_tables(load_config({"transition": {"region": {"path": tmp_path}}}).transition)
    assert sources.shipped["lines"] == "ontario" and "fleet" not in sources.shipped
    assert "'roads.csv'" in sources.notes[0] and "no hydrogen is trucked" in sources.notes[1]
    with pytest.raises(InputError, match="exists already"):
        shipped.copy_case("ontario", tmp_path)
    with pytest.raises(InputError, match="ontario or three-zones"):
        shipped.copy_case("quebec", tmp_path)


def test_every_ontario_row_names_its_origin():
    for path in shipped.files_of("ontario"):
        origin = pd.read_csv(path)["origin"]
        assert origin.str.contains("measured|paper|assumed|second-hand").all(), path.name


def test_the_ontario_load_is_the_iesos(shared):
    (path,) = (path for path in shipped.files_of("ontario") if path.stem == "load")
    pd.testing.assert_frame_equal(pd.read_csv(path), ontario_load.derive(shared / "data/ieso"))


@pytest.mark.parametrize("mapped", [True, False])
def test_zones_are_drawn_apart(mapped):
    region = read_case().region
    for zone in [] if mapped else region.zones:
        zone.longitude = zone.latitude = None
    places = layout(region).set_index("zone")[["x", "y"]]
    assert pdist(places).min() > 0.7
    assert not mapped or np.all((places.loc["Northwest"] - places.loc["Toronto"]) * [-1, 1] > 0)
