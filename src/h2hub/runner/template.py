"""The configuration that `h2hub init` writes: the assumptions that matter most, with sources.

What a preset sets stands as a comment, so that it still follows the units' sizes, and the report
still names it as a default.
"""

import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

from h2hub.config.load import load_config, nested
from h2hub.config.presets import figures
from h2hub.config.root import Config

SOURCES = ("wind", "solar")
_KG_PER_DAY = 10_000
# Some 20 times the electrolysers' mean load, so that it seldom binds.
_MOST_MW_PER_KG_A_DAY = 0.05
_COMMENT_COLUMN = 38
_HEAD = """\
# yaml-language-server: $schema=config.schema.json
# Paths start from this folder. A line that starts with # shows the preset's figure, or an example:
# remove the # to set your own. Money is never converted.
"""


@dataclass(frozen=True)
class _Line:
    value: Any
    why: str = ""
    active: bool = True


def configuration(given: Mapping[str, Any]) -> str:
    """The text, with these settings by dotted key. Raises InputError if it would not load."""
    lines = dict(_assumed(given))
    lines |= {key: _Line(value, _why(key, lines)) for key, value in given.items()}
    config = load_config(nested({key: x.value for key, x in lines.items() if x.active}))
    if "sizing" in config.studies:
        lines |= {key: line for key, line in _offered(config) if key not in lines}
    order = ["name", "preset", "studies", "currency", "prices", "offtake", "renewables", "matching"]
    tree = nested(lines)
    tree = {key: tree[key] for key in dict.fromkeys([*order, *tree]) if key in tree}
    return _HEAD + "".join(f"{line}\n" for line in _written(tree))


def _why(key: str, lines: Mapping[str, _Line]) -> str:
    return lines[key].why.partition("Assumed")[0].strip() if key in lines else ""


def _assumed(given: Mapping[str, Any]) -> Iterator[tuple[str, _Line]]:
    def sets(*sections: str) -> bool:
        return any(key.split(".")[0] in sections for key in given)

    yield "name", _Line("my-hub", "Results go to results/my-hub/.")
    yield "preset", _Line("", "The costs: europe-2025, us-2025 or ontario-2012.")
    yield "studies", _Line(["sizing"])
    if given.get("studies", ["sizing"]) == ["transition"]:
        return
    today, sample = given["preset"] != "ontario-2012", "prices.path" not in given
    if sample:
        yield "prices.source", _Line("sample", "Synthetic. Replace this line by path: prices.csv.")
    if not sets("refuelling"):
        yield "offtake.kg_per_day", _Line(_KG_PER_DAY, "A steady customer. Assumed: put in yours.")
    kg = given.get("offtake.kg_per_day", _KG_PER_DAY)
    most = max(round(_MOST_MW_PER_KG_A_DAY * kg), 1) if _is_finite(kg) else 1
    named = [n for n in SOURCES if f"renewables.{n}.profile.path" in given or (sample and today)]
    for name in named:
        yield f"renewables.{name}.max_mw", _Line(most, "The most that the site can take. Assumed.")
    if named:
        yield "matching.period", _Line("hour", "The EU's rule from 2030; or month, year, none.")
    if today and not named:
        yield "scenarios.generator", _Line("conditional", "Keeps a week of scarcity as it was.")
    if today:
        yield (
            "hub.grid.charge_per_mwh",
            _Line(10, "Network fees and levies. Assumed: take yours from a bill."),
        )


def _is_finite(value: Any) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _offered(config: Config) -> Iterator[tuple[str, _Line]]:
    money = config.currency

    def preset(key: str, unit: str, kind: str = "", figure: str = "") -> tuple[str, _Line]:
        value = reduce(
            lambda part, name: part[name] if isinstance(part, dict) else getattr(part, name),
            key.split("."),
            config,
        )
        rows = (x for x in figures() if (x["preset"], x["kind"]) == (config.preset, kind))
        papers = "Mukherjee et al. (2017a)" if kind else "Assumed"
        source = next((x["source"] for x in rows if x["figure"] == figure), papers)
        return key, _Line(value, f"{unit}. {source.partition(';')[0]}.", active=False)

    for name, source in config.renewables.items():
        if source.purchase_price_per_mw:
            key, kind = f"renewables.{name}.purchase_price_per_mw", source.technology or name
            yield preset(key, money, kind, "price_per_kw")
    hub, stack = config.hub, config.hub.electrolyser.technology or "pem"
    for name, kind, size in (
        ("electrolyser", stack, f"{hub.electrolyser.module_mw:g} MW"),
        ("tank", hub.tank.technology or "steel", f"{hub.tank.full_kg:g} kg"),
        ("compressor", "compressor", f"{hub.compressor.flow_kg_per_hour:g} kg an hour"),
    ):
        bought = getattr(hub, name).purchase_price is not None
        key = f"hub.{name}.{'purchase_price' if bought else 'capital_per_year'}"
        yield preset(key, f"{money} for {size}", kind, "price")
    yield preset("hub.electrolyser.energy_kwh_per_kg", "All in", stack, "energy_kwh_per_kg")
    examples = {
        "hub.hydrogen.purchase_price_per_kg": (12, "A quote, to weigh the plant against buying."),
        "hub.hydrogen.sale_price_per_kg": (12, "For the profit, the IRR and the cover of a loan."),
    }
    yield from ((key, _Line(*example, active=False)) for key, example in examples.items())
    yield preset("finance.discount_rate", "Real")
    yield preset("finance.life_years", "Of the project")


def _written(tree: Mapping[str, Any], indent: str = "") -> Iterator[str]:
    for name, part in tree.items():
        if isinstance(part, _Line):
            text = f"{indent}{'' if part.active else '# '}{_yaml(name)}: {_yaml(part.value)}"
            yield f"{text:<{_COMMENT_COLUMN}}  # {part.why}" if part.why else text
        else:
            yield from [""] * (not indent) + [f"{indent}{_yaml(name)}:"]
            yield from _written(part, f"{indent}  ")


def _yaml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_yaml(k)}: {_yaml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_yaml, value))}]"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return getattr(value, "text", None) or str(value).removesuffix(".0")
    plain = isinstance(value, str) and re.fullmatch(r"([^\W\d]|\.*/)[\w./-]*", value)
    if plain and value.lower() not in ("true", "false", "null"):
        return str(value)
    return json.dumps(value, ensure_ascii=False)
