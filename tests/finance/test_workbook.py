"""The workbook, recalculated by LibreOffice, against our own figures."""

import shutil
import subprocess

import openpyxl
import pytest
from hubs import ordinary
from projects import Studied

from h2hub.finance.workbook.sheets import Sheets

needs_calc = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
# Neither the design nor the dispatch depends on what the test changes.
FIXED = {"electrolyser": 9, "tank": 4, "compressor": 1}


def case(price=1_500_000, sale=7, finance=(), debt=(), **hydrogen):
    hub = {unit: {"min_units": n, "max_units": n} for unit, n in FIXED.items()}
    hub["electrolyser"] |= {"purchase_price": price, "life_years": 15}
    hub |= {
        "hydrogen": {"sale_price_per_kg": sale, **hydrogen},
        "delivery": {"purchase_price": 4e5},
    }
    taxed = {"life_years": 12, "construction_years": 2, "inflation": 0.02, "tax_rate": 0.25}
    taxed |= {"depreciation_years": 3, "charge_rate": 0.08, "grant": 3e5}
    taxed |= {"escalation": {"hydrogen_sales": "fixed", "upkeep": 0.01}}
    return {
        "hub": hub,
        "sizing": {"annual_limits": "none"},
        "finance": taxed | dict(finance),
        "debt": {"share": 0.6, "rate": 0.06, "term_years": 9, **dict(debt)},
        "ageing": {"energy_rise_per_1000_hours": 0.002, "stack_life_hours": 30_000},
        "subsidy": {"premium_per_kg": 0.5, "years": 5},
    }


def recalculated(folder, files):
    """Each file's sheets, by LibreOffice in a profile of its own."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        folder / "done",
    ]
    subprocess.run([*command, *files], check=True, capture_output=True, timeout=300)
    return [openpyxl.load_workbook(folder / "done" / x.name, data_only=True) for x in files]


def column(sheet, heading):
    return next(
        [x.value for x in cells[4:]] for cells in sheet.columns if cells[3].value == heading
    )


def assert_agrees(book, run):
    ours, finance = dict(run.finance), run.config.finance
    for part in ("debt", "above_buying"):
        ours |= {f"{part}.{key}": value for key, value in ours.get(part, {}).items()}
    rows = [row for row in book["Summary"].iter_rows(min_row=5, values_only=True) if row[3] in ours]
    assert len(rows) >= 9
    for _, now, _, key, *_ in rows:
        late = (ours[key] or 1e3) > finance.construction_years + finance.life_years
        if key.endswith("payback_years") and late:
            assert now == "not within life"
            continue
        assert now == ("none" if ours[key] is None else pytest.approx(ours[key], rel=1e-7)), key
    assert column(book["Cash flows"], "Net cash") == pytest.approx(
        list(run.table("cash_flows")["net"])
    )
    if "debt" in ours:
        assert {"debt.largest_loan_at_p90", "debt.least_cover_at_p90"} <= {row[3] for row in rows}
        loan = run.table("debt")
        for heading, key in ("Cash to equity", "equity_cash"), ("Balance", "balance"):
            assert column(book["Debt"], heading) == pytest.approx(list(loan[key]), abs=0.01)
    assert not [x for sheet in book for row in sheet.rows for x in row if x.data_type == "e"]


@needs_calc
def test_it_gives_our_figures_before_and_after_inputs_change(tmp_path):
    finance = {"discount_rate": 0.05, "tax_rate": 0.35, "grant_share": 0.1}
    finance |= {"depreciation": "macrs", "depreciation_years": 7}
    debt = {
        "share": 0.95,
        "rate": 0.04,
        "term_years": 12,
        "repayment": "sculpted",
        "cover_ratio": 2,
    }
    credit = {"scheme": "45v", "first_year": 2028, "grid_co2_kg_per_mwh": 30}
    cases = {
        "before": case(),
        "after": case(1_900_000, 6.5, finance, debt),
        "default": {},
        "penalty": case(
            finance={"tax_losses": "offset", "inflation": 0.05}, purchase_price_per_kg=90
        )
        | {"certification": credit, "currency": "USD"},
        "unpaid": case(finance={"penalty_is_paid": False}, purchase_price_per_kg=90),
    }
    runs = {name: Studied(tmp_path / name, ordinary(), x) for name, x in cases.items()}
    for name in cases:
        shutil.copy(tmp_path / name / "finance.xlsx", tmp_path / f"{name}.xlsx")
    book = openpyxl.load_workbook(tmp_path / "before.xlsx")
    rows = {row[0].value: row for row in book["Inputs"].rows}
    for section, changes in {"finance": finance, "debt": debt}.items():
        for key, value in changes.items():
            rows[f"{section}.{key}"][1].value = value
    rows["hub.hydrogen.sale_price_per_kg"][1].value = 6.5
    rows["electrolysers"][2].value = 1_900_000
    book.save(tmp_path / "after.xlsx")

    books = recalculated(tmp_path, [tmp_path / f"{name}.xlsx" for name in cases])
    for book, run in zip(books, runs.values(), strict=True):
        assert_agrees(book, run)
    assert runs["after"].finance["npv"] != pytest.approx(runs["before"].finance["npv"], rel=0.01)
    assert runs["after"].finance["debt"]["share"] < 0.95
    assert all(runs[name].finance["debt"]["largest_loan_at_p90"] for name in ("before", "after"))
    assert runs["penalty"].finance["purchase_is_penalty"] and runs["unpaid"].finance["bought_share"]
    assert max(column(books[0]["Tax"], "Losses carried forward")) > 1e6


def test_a_name_stays_text(tmp_path):
    sheets, names = Sheets(1, ["Inputs"]), ["=1+1", "+1", "@SUM(A1)", "007", "#REF!"]
    sheets.headings("Inputs", 1, names)
    sheets.save(tmp_path / "names.xlsx")
    (row,) = openpyxl.load_workbook(tmp_path / "names.xlsx")["Inputs"].rows
    assert [(cell.value, cell.data_type) for cell in row] == [(name, "s") for name in names]
