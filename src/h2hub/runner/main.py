"""The `h2hub` command. A user's error is shown without a traceback."""

import argparse
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from h2hub.config.presets import MONEY
from h2hub.errors import HubError
from h2hub.output import print_any_character

_CASES = (
    "A CASE is a YAML file, or a folder with a config.yaml; without one, ./config.yaml is used. "
    "--verbose shows Snakemake's own output. All other options and targets go to Snakemake, such "
    "as --cores 4, --dry-run or --profile slurm."
)
_SWEEP = "Several keys make a grid: hub.grid.charge_per_mwh=0,20,40 matching.period=month,hour."
_COMMANDS = {
    "init": "read a price file, and write a short configuration into a folder",
    "check": "read the configuration and the data, say how long a run takes, and solve nothing",
    "run": "run the studies; several cases are also compared",
    "sweep": "run a case at several values of any settings, for one table and chart",
    "compare": "put finished cases side by side",
    "schema": "print the configuration's JSON schema",
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="h2hub",
        description="Plan a hydrogen plant under uncertain prices, weather and demand.",
        epilog="Start with: h2hub init my-hub --prices prices.csv && h2hub run my-hub",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"h2hub {version('h2hub')}")
    group = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    commands = {
        name: group.add_parser(name, help=text, description=f"{text.capitalize()}.")
        for name, text in _COMMANDS.items()
    }
    _init_options(commands["init"])
    for name in ("check", "run"):
        commands[name].usage = f"h2hub {name} [CASE ...] [Snakemake's options]"
        commands[name].epilog, commands[name].allow_abbrev = _CASES, False
    commands["sweep"].usage = "h2hub sweep [CASE] KEY=VALUE,VALUE ... [Snakemake's options]"
    commands["sweep"].epilog, commands["sweep"].allow_abbrev = f"{_SWEEP} {_CASES}", False
    compare = commands["compare"]
    compare.add_argument("results", type=Path, nargs="+", help="folders such as results/my-hub")
    compare.add_argument(
        "--into", type=Path, default=Path("results"), metavar="DIR", help="default: results"
    )
    return parser


def _init_options(init: argparse.ArgumentParser) -> None:
    add = init.add_argument
    add("folder", type=Path, metavar="DIR")
    add("--preset", choices=list(MONEY), help="default: europe-2025, or us-2025 for prices in USD")
    add("--prices", metavar="FILE", help="a year or more of power prices; default: a sample")
    add("--column", metavar="NAME", help="of the prices, where the file has several")
    add("--time-zone", metavar="ZONE", help="of the market, such as Europe/Berlin")
    for name in ("wind", "solar"):
        add(f"--{name}", metavar="FILE", help=f"hourly {name} output, if not beside the prices")
    add("--kg-per-day", type=float, metavar="KG", help="the offtake; default: 10000")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="any other setting")
    region = init.add_mutually_exclusive_group()
    region.add_argument(
        "--region",
        metavar="NAME",
        help="also copy the tables of a transition case for editing: ontario or three-zones",
    )
    region.add_argument(
        "--grid",
        type=Path,
        metavar="PATH",
        help="also write a transition case's tables from a MATPOWER case or a PyPSA CSV folder",
    )
    add("--zones", type=Path, metavar="FILE", help="a table of bus and zone, for --grid")


def _dispatch(given: argparse.Namespace, others: list[str]) -> int:
    """Each command imports only what it needs."""
    from h2hub.runner import commands

    match vars(given).pop("command"):
        case "check":
            return commands.check(others)
        case "run":
            return commands.run(others)
        case "sweep":
            from h2hub.runner.sweep import sweep

            return sweep(others)
        case "compare":
            commands.compare(given.results, given.into)
        case "init":
            from h2hub.runner.start import Start, init

            init(Start(**vars(given)))
        case "schema":
            from h2hub.config.schema import schema_text

            print(schema_text(), end="")
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command; returns the exit status."""
    print_any_character()
    parser = _parser()
    given, others = parser.parse_known_args(arguments)
    if others and given.command not in ("check", "run", "sweep"):
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    try:
        return _dispatch(given, others)
    except HubError as error:
        message = str(error)
    except OSError as error:
        message = f"Cannot use {error.filename or 'a file'}: {error.strerror or error}."
    except KeyboardInterrupt:
        return 130
    print(f"Error: {message}", file=sys.stderr)
    return 1
