"""Scenario and network tables."""

import re

import numpy as np
import pandas as pd
import pytest
from reading.exports import workbook, write

from h2hub.config.files import TableFile
from h2hub.errors import InputError
from h2hub.readers import delimited
from h2hub.readers.table import read_table
from h2hub.scenarios.table import read_scenario_table
from h2hub.studies.transition.sources import Columns

ZONES = "Zone Name,Peak_MW\n007,1200.5\n West ,\nEast,N/A\n"


def table(folder, content, **settings):
    source = TableFile(path=write(folder, content), **settings)
    return read_table(source, "network.zones", ["zone_name", "peak_mw"])


@pytest.mark.parametrize(
    "content",
    [
        ZONES,
        ZONES.replace(",", ";").replace("1200.5", "1.200,5").encode("utf-16"),
        "Zones,2024,draft\n\n" + ZONES + "\nSource: our own survey\n",
        ZONES.replace("\n", ",,\n") + ",,,\nTotal,1200.5,,\n",
        ZONES.replace("\n007", "\n[-],[MW]\n# north\n007"),
        ZONES.replace("\n007", "\n,MW\n007").replace("1200", "\uff11\uff12\uff10\uff10"),
        workbook(
            {
                "About": [("Author", "Year"), ("A", 2024)],
                "Zones": [("Zone Name", "Peak_MW"), ("007", 1200.5), ("West",), ("East", "-")],
            }
        ),
        pd.DataFrame(
            {"Zone Name": ["007", "West", "East"], "Peak_MW": [1200.5, None, None]}
        ).to_parquet(),
    ],
    ids=["plain", "european", "titled", "padded", "commented", "units", "workbook", "parquet"],
)
def test_one_table_in_many_forms(tmp_path, content):
    zones = table(tmp_path, content)
    assert (zones.columns, len(zones)) == (["Zone Name", "Peak_MW"], 3)
    assert (zones.find("PEAK mw"), zones.find("other")) == ("Peak_MW", None)
    assert list(zones.text("Zone Name")) == ["007", "West", "East"]
    np.testing.assert_array_equal(zones.numbers("Peak_MW"), [1200.5, np.nan, np.nan])


def test_rows_are_located_past_titles_blanks_filters_and_cells_of_two_lines(tmp_path):
    text = 'Title\nzone_name,peak_mw\n"A\nB",1\n\nC,oops\n'
    zones = table(tmp_path, text, where={"Zone name": "c"})
    assert zones.locate(0) == "export.csv, line 6"
    with pytest.raises(InputError, match=r"export\.csv, line 6: 'oops' in 'peak_mw'"):
        zones.numbers("peak_mw")


def test_stored_infinities_are_refused(tmp_path):
    zones = table(tmp_path, pd.DataFrame({"peak_mw": [1, np.inf]}).to_parquet())
    with pytest.raises(InputError, match="row 2: 'inf'"):
        zones.numbers("peak_mw")


def test_percentages_are_fractions(tmp_path):
    assert list(table(tmp_path, "zone_name,share\nA,12.5%\nB,0.5\n").numbers("share")) == [
        1 / 8,
        0.5,
    ]


def test_a_column_given_twice_is_refused(tmp_path):
    with pytest.raises(InputError, match="2 columns 'peak_mw'"):
        table(tmp_path, "peak_mw,Peak MW\n1,2\n").find("peak_mw")


def test_files_are_joined_by_column_name(tmp_path):
    write(tmp_path, "a,b\n1,2\n", "1.csv")
    write(tmp_path, "B,A\n4,3\n", "2.csv")
    joined = read_table(TableFile(path=tmp_path), "scenarios")
    assert (list(joined.numbers("a")), joined.locate(1)) == ([1, 3], "2.csv, line 2")
    write(tmp_path, "a,c\n1,2\n", "3.csv")
    with pytest.raises(InputError, match="same columns"):
        read_table(TableFile(path=tmp_path), "scenarios")


@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), (";", ",")])
def test_a_large_file_reads_the_same_in_blocks(tmp_path, monkeypatch, separator, decimal):
    monkeypatch.setattr(delimited, "BLOCK", 20_000)
    monkeypatch.setattr(delimited, "LARGE_BYTES", 0)
    values = np.random.default_rng(1).normal(0, 900, 6000).round(4)
    values[4000] = np.nan
    frame = pd.DataFrame({"zone_name": [f"{n % 500:04}" for n in range(6000)], "peak_mw": values})
    frame.loc[2500, "zone_name"] = "two\nlines"
    zones = table(tmp_path, frame.to_csv(index=False, sep=separator, decimal=decimal) + "Note: x\n")
    np.testing.assert_array_equal(zones.numbers("peak_mw"), values)
    assert list(zones.text("zone_name")) == list(frame.zone_name)
    assert zones.locate(5999) == "export.csv, line 6002"


def test_one_column_is_not_split_at_spaces(tmp_path):
    read = table(tmp_path, "Zone name\nZone 1\nZone 2\nFar North 3\n")
    assert list(read.text("zone_name")) == ["Zone 1", "Zone 2", "Far North 3"]


def test_odd_spaces_do_not_split_a_name(tmp_path):
    names = [
        "low year",
        "low\u00a0year",
        "low\u202fyear\u200b",
        "low  year",
        "\u200elow ye\u00adar",
    ]
    path = write(tmp_path, "scenario,hour\n" + "".join(f"{name},1\n" for name in names))
    table = read_table(TableFile(path=path, where={"hour": 1}), "scenarios", ["scenario"])
    assert list(table.text("scenario")) == ["low year"] * 5


def test_a_name_in_two_letter_cases_is_named_as_the_cause(tmp_path):
    path = write(tmp_path, "scenario,hour,price_per_mwh,hydrogen_demand_kg\nLow,0,1,1\nlow,1,1,1\n")
    with pytest.raises(InputError, match="'Low' and 'low' differ only in letter case"):
        read_scenario_table(TableFile(path=path), lambda name, hours: np.zeros(hours))


@pytest.mark.parametrize(
    ("header", "right", "wrong"),
    [
        ("demand_kg", "5 kg", "5 t"),
        ("price_per_mwh", "5 €/MWh", "5 ct/MWh"),
        ("price_per_mwh", "US$5", "5 $/kWh"),
        ("max_mw", "5MW", "5 kW"),
    ],
)
def test_a_unit_in_a_cell_must_be_that_of_its_column(tmp_path, header, right, wrong):
    def numbers(cell):
        path = write(tmp_path, f"zone,{header}\nA,4\nB,{cell}\n")
        return list(read_table(TableFile(path=path), "zones", ["zone"]).numbers(header))

    assert numbers(right) == [4, 5]
    with pytest.raises(InputError, match=f"line 3: '{re.escape(wrong)}' .* is not in the unit"):
        numbers(wrong)


def test_a_row_of_dashes_for_units_is_not_a_row(tmp_path):
    path = write(tmp_path, "zone,year,load\n,,-\nA,2030,1\nB,2030,2\n")
    assert list(read_table(TableFile(path=path), "load", ["zone"]).text("zone")) == ["A", "B"]


def test_a_zone_is_found_in_another_letter_case(tmp_path):
    path = write(tmp_path, "from_zone,to_zone,distance_km\nDAM,koln,1\nKöln,Dam,2\n")
    routes = Columns("routes", TableFile(path=path))
    assert routes.places("from_zone", ["Köln", "Dam"], "the zones") == [1, 0]
    assert routes.places("to_zone", ["Köln", "Dam"], "the zones") == [0, 1]
