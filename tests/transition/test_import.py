"""Grids in MATPOWER's and PyPSA's formats, against tables worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from transition.regions import read_case

from h2hub.config.load import load_config
from h2hub.errors import InputError
from h2hub.job import Job
from h2hub.output import read_json
from h2hub.runner.main import main
from h2hub.studies.transition import steps
from h2hub.studies.transition.importers import import_grid
from h2hub.studies.transition.planner import Planner

MATPOWER = """function mpc = five  % mpc.bus = [ 9 ];
mpc.version = '2';
mpc.baseMVA = 50;
%{
mpc.baseMVA = 1;
%}
mpc.bus = [
  1 3   0 0 0 0 1 1 0 230 1 1.1 0.9;
  2 1  38 0 2 0 1 1 0 230 1 1.1 0.9;  % The shunt takes 2 MW.
  3 1 1e2 0 0 0 2 1 0 230 1 1.1 0.9
  4, 1, -5, 0, 0, 0, 2, 1, 0, 230, ...
     1, 1.1, 0.9;
  5 4 999 0 0 0 2 1 0 230 1 1.1 0.9;
];
mpc.gen = [
  1 0 0 0 0 1 100 1 200 20;
  3 0 0 0 0 1 100 1  50  0;
  3 0 0 0 0 1 100 0 500  0;
];
mpc.branch = [
  1 2 0.01 0.10 0 300 0 0 0   0 1;
  1 3 0.01 0.10 0  40 0 0 0   0 1;
  3 2 0.02 0.20 0  30 0 0 0   0 1;
  2 3 0.02 0.20 0 900 0 0 0   0 0;
  3 4 0    0.25 0   0 0 0 0.8 0 1;
];
mpc.gencost = [
  2 0 0 3 0.05 10 700 0 0 0;
  1 0 0 3 0 0 25 1000 50 3000;
  2 0 0 2 1 0 0 0 0 0;
];
mpc.genfuel = {'coal'; 'other % kind'; 'ng'};
mpc.dcline = [1 4 1 0 0 0 0 1 1 -10 20 0 0 0 0 0 0];
"""
CAPACITOR = MATPOWER.replace("0.25", "-0.25")
PYPSA = {
    "snapshots": ",snapshot,objective,generators\n0,2030-01-01 03:00:00,9,1\n"
    "1,2030-01-01 12:00:00,9,5\n2,2030-01-01 23:00:00,9,3",
    "buses": "name,v_nom,x,y,carrier\nNA,200,8,50,AC\n01,200,10,52,AC\nlow,20,12,54,AC\n"
    "isle,20,6,56,AC\ntank,1,0,0,H2",
    "carriers": "name,co2_emissions\ngas,0.2\nwind,0",
    "loads": "name,bus,p_set\ntown,01,0\nworks,low,7\nfuel,tank,500",
    "loads-p_set": ",town\n0,40\n1,900\n2,80",
    "generators": "name,bus,carrier,p_nom,p_nom_extendable,p_nom_opt,p_min_pu,marginal_cost,"
    "efficiency,committable,active\nturbine,NA,gas,100,False,0,0.3,50,0.5,True,True\n"
    "mill,isle,wind,1,True,40,0,0,1,False,True\nold,NA,gas,70,False,0,0,1,1,False,False",
    "generators-p_max_pu": ",mill\n0,0.2\n1,1\n2,0.6",
    "lines": "name,bus0,bus1,x,r,s_nom,s_max_pu\na,NA,01,40,4,200,0.7\nplanned,NA,01,40,4,0,1",
    "transformers": "name,bus0,bus1,x,s_nom,tap_ratio\nt,01,low,0.1,50,1.05",
    "links": "name,bus0,bus1,p_nom,efficiency\ncable,isle,01,20,0.9\nplant,01,tank,9,0.7",
    "storage_units": "name,bus,p_nom\nbattery,01,5",
}


def imported(tmp_path, grid, zones=None):
    """The tables and the notes. A grid is a case's text, or a folder's files."""
    source = tmp_path / "case.m"
    if isinstance(grid, str):
        source.write_text(grid)
    else:
        (source := tmp_path / "network").mkdir()
        for name, text in grid.items():
            (source / f"{name}.csv").write_text(text, "utf-8")
    if zones:
        (tmp_path / "buses.csv").write_text(zones)
    notes = import_grid(source, zones and tmp_path / "buses.csv", tmp_path / "region")
    return read_case({"transition": {"region": {"path": tmp_path / "region"}}}), " ".join(notes)


def assert_rows(rows, fields, *expected):
    assert len(rows) == len(expected)
    for row, values in zip(rows, expected, strict=True):
        assert [getattr(row, field) for field in fields.split()] == pytest.approx(values)


LINE = "name limit_mw reverse_limit_mw resistance_pu reactance_pu dc"
UNIT = "zone min_mw max_mw cost_per_mwh co2_t_per_mwh"


def test_a_matpower_case_by_bus(tmp_path):
    case, notes = imported(tmp_path, MATPOWER)
    assert case.region.names == ["1", "2", "3", "4"] and case.region.load_mw[0] == [[0, 40, 100, 0]]
    # The slope of 0.05 p x p + 10 p from 20 to 200 is 21.
    assert_rows(
        case.region.generators, UNIT, [0, 20, 200, 21, 1], [2, 0, 50, 60, 0.5], [3, 5, 5, 0, 0]
    )
    assert_rows(
        case.region.lines,
        LINE,
        ["1 - 2", 300, 300, 0.02, 0.2, False],
        ["1 - 3", 40, 40, 0.02, 0.2, False],
        ["3 - 2", 30, 30, 0.04, 0.4, False],
        ["3 - 4", 125, 125, 0, 0.4, False],
        ["1 - 4", 20, 10, 0, 0, True],
    )
    assert "3 bus(es), generator(s) or branch(es) are out of service" in notes
    assert "1 generator(s) of unknown fuel" in notes and "no rating, or one that" in notes


def test_buses_join_in_zones(tmp_path):
    case, notes = imported(tmp_path, MATPOWER, "Bus;Zone\n1;West\n2;West\n3;East\n4;East\n5;East")
    assert case.region.load_mw[-1] == [[40, 95]]
    assert_rows(
        case.region.lines,
        LINE,
        ["West - East", 70, 70, 0.04 / 3, 0.4 / 3, False],
        ["West - East (2)", 20, 10, 0, 0, True],
    )
    assert "2 branch(es) inside zones" in notes and "2 branches join in parallel" in notes
    assert "TO MEND" not in notes and "'5' is no electric bus in service" in notes
    # The East gets 20 MW over the link, and 70 less a loss of 0.65 over the border.
    output = Planner(case).solve(case).without_vehicles.output_mw[0, 0]
    assert output == pytest.approx([130, 5.65], abs=0.01)


def test_names_match_as_they_are_typed_and_a_lone_bus_is_named(tmp_path):
    folder = {name: text.replace("isle", "i\u0302le\u00a0A") for name, text in PYPSA.items()}
    case, notes = imported(tmp_path, folder, "bus,zone\nNA,West\n01,WEST\nlow,west\nîle A,West.")
    assert case.region.names == ["West", "West."] and "the zone 'West.' has one bus" in notes


def test_the_buses_of_a_series_capacitor_share_a_zone(tmp_path):
    case, notes = imported(tmp_path, CAPACITOR)
    assert [zone.name for zone in case.region.zones] == ["1", "2", "3"]
    assert case.region.load_mw[0][0] == [0, 40, 95] and "1 branch(es) have a negative" in notes


def test_a_mat_file(tmp_path):
    bus, gen = [[7, 3, 30, *[0] * 10]], [[7, *[0] * 6, 1, 80, 0]]
    savemat(tmp_path / "one.mat", {"mpc": {"baseMVA": 100, "bus": bus, "gen": gen}})
    notes = import_grid(tmp_path / "one.mat", None, tmp_path / "region")
    region = read_case({"transition": {"region": {"path": tmp_path / "region"}}}).region
    assert_rows(region.generators, UNIT, [0, 0, 80, None, 0.5])
    assert region.load_mw[0] == [[30]] and "have no gencost" in " ".join(notes)


def test_a_pypsa_folder(tmp_path):
    case, notes = imported(tmp_path, PYPSA)
    region = case.region
    assert region.names == ["NA", "01", "low", "isle"] and region.load_mw[0] == [[0, 70, 7, 0]]
    assert [zone.latitude for zone in region.zones] == [50, 52, 54, 56]
    assert_rows(region.generators, UNIT, [0, 0, 100, 50, 0.4], [3, 0, 20, 0, 0])
    assert_rows(
        region.lines[:2],
        LINE,
        ["NA - 01", 140, 140, 0.01, 0.1, False],
        ["01 - low", 50, 50, 0, 0.21, False],
    )
    plan = Planner(case).solve(case).without_vehicles
    assert (plan.flow_mw[0, 0, 2], plan.loss_mw[0, 0, 2]) == pytest.approx((19, 2))
    for said in ("the 2 snapshot(s) from 23:00", "1 bus(es) of other", "'storage_units.csv' is"):
        assert said in notes


@pytest.mark.parametrize(
    "saved",
    [
        lambda name, text: text.replace(",", ";").replace(".", ",") + "\n;\n",
        lambda name, text: "\ufeff" + text.replace(",", "\t"),
        lambda name, text: text.replace(",", " , "),
        lambda name, text: text if "-" in name else text.replace("p_nom", "P Nom"),
    ],
)
def test_a_pypsa_folder_that_a_spreadsheet_saved_again(tmp_path, saved):
    (tmp_path / "plain").mkdir()
    case, _ = imported(tmp_path, {name: saved(name, text) for name, text in PYPSA.items()})
    assert case.region == imported(tmp_path / "plain", PYPSA)[0].region


def test_a_pypsa_folder_without_lines(tmp_path):
    folder = {"buses": "name\na", "loads": "name,bus,p_set\nl,a,5"}
    units = "name,bus,p_nom,marginal_cost\nwind,a,9,0\noil,a,9,90\ngas,a,9,70"
    case, notes = imported(tmp_path, folder | {"generators": units})
    assert "prices.csv 70 per MWh" in notes
    assert case.region.load_mw[0][0] == [5] and not case.region.lines


def test_an_older_pypsa_folder_and_no_emissions(tmp_path):
    older = {
        "snapshots": "name,weightings\nfirst,1\nsecond,1\nthird,2",
        "carriers": "name\ngas",
        "loads-p_set": "name,town\nfirst,40\nsecond,20\nthird,80",
    }
    case, notes = imported(tmp_path, PYPSA | older)
    assert case.region.load_mw[0][0][1] == 55 and "means over all snapshots" in notes
    assert "2 generator(s) of unknown fuel" in notes


@pytest.mark.parametrize(
    ("grid", "zones", "message"),
    [
        (MATPOWER + "mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;", None, "computes bus by"),
        (MATPOWER.replace("= 50;", "= 50 / 3;"), None, "computes baseMVA by code"),
        (MATPOWER.replace("1e2", "10/3"), None, "'10/3' in bus is not a number"),
        (MATPOWER.replace(" 1e2", ""), None, "bus is no matrix with rows of one length"),
        (MATPOWER.replace("1e2", "NaN"), None, "row 3 of bus has no PD"),
        (MATPOWER.replace("  5 4", "  3 4"), None, "the bus 3 stands twice"),
        (MATPOWER.replace("3 2 0.02", "3 8 0.02"), None, "row 3 of branch names a bus"),
        (CAPACITOR, "bus,zone\n1,A\n2,A\n3,A\n4,B", "'A' to 'B' has a negative reactance"),
        (MATPOWER.replace("1 0 0 3", "1 0 0 4"), None, "row 2 of gencost is no cost curve"),
        ("date,price", None, "no MATPOWER case"),
        (MATPOWER, "bus,zone\n1,a\n2,a\n3,b", "no zone for the bus '4'"),
        (MATPOWER, "bus,zone\n1,a\n1,b", "line 3: the bus '1' has two zones"),
        ({"lines": "name"}, None, r"has no buses\.csv"),
        (PYPSA | {"lines": "name,bus0,bus1,type\na,NA,01,Al"}, None, "calculate_dependent_values"),
        (PYPSA | {"loads": "name,bus\ntown,1"}, None, "bus of 'town' is not in buses"),
        (PYPSA | {"loads": "name,bus,p_set\na,01,lots"}, None, "p_set of 'a' is 'lots'"),
        (PYPSA | {"loads": "name,bus"}, None, "has no load"),
        (PYPSA | {"loads-p_set": ",Town\n0,1\n1,1\n2,1"}, None, r"'Town' is not in loads\.csv"),
        (PYPSA | {"loads": "Loads (MW),\nname,bus"}, None, "first line is not a header"),
        (PYPSA | {"loads": "name,bus,p_set\ntown,01,1,5"}, None, "3 fields in line 2, saw 4"),
        (PYPSA | {"loads-p_set": ",town\n0,1"}, None, "differ in length"),
        (PYPSA | {"investment_periods": "period\n2030\n2040"}, None, "several investment periods"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_refused(tmp_path, grid, zones, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, grid, zones)
    assert not (tmp_path / "region").exists()


def test_a_damaged_case_gives_tables_or_a_clear_error(tmp_path):
    rng, words = np.random.default_rng(0), MATPOWER.split(" ")
    for trial in range(20):
        damaged = list(words)
        damaged[rng.integers(len(words))] = rng.choice(["", "-1", "0", "Inf", "]", "1e300", ";"])
        (path := tmp_path / f"{trial}.m").write_text(" ".join(damaged))
        try:
            import_grid(path, None, tmp_path / str(trial) / "region")
        except InputError as error:
            assert f"{trial}.m" in str(error) or "negative reactance" in str(error)
        else:
            assert len(pd.read_csv(tmp_path / str(trial) / "region/generation.csv"))


def test_the_command_says_what_it_assumed(tmp_path, capsys):
    (grid := tmp_path / "five.m").write_text(MATPOWER.replace(" 40 0 0", " 90 0 0"))
    case = tmp_path / "mine"
    assert main(["init", str(case), "--grid", str(grid)]) == 0
    assumed = (case / "assumptions.txt").read_text().splitlines()
    assert "\n- ".join(assumed) in capsys.readouterr().out
    config = load_config(
        case / "config.yaml", {"transition": {"region": {"path": case / "region"}}}
    )
    steps.prepare(Job(config, {}, {"case": tmp_path / "case.json"}))
    assert config.studies == ["transition"]
    assert "hold made-up figures" in read_json(tmp_path / "case.json")["input_warnings"][-1]
    assert main(["init", str(tmp_path / "other"), "--zones", str(grid)]) == 1
