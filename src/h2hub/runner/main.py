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
    "All other options and targets go to Snakemake, such as --cores 4, --dry-run or "
    "--profile slurm."
)
_COMMANDS = {
    "init": "write a short configuration into a folder",
    "check": "read the configuration and the data, and solve nothing",
    "run": "run the studies; several cases are also compared",
    "compare": "put finished cases side by side",
    "schema": "print the configuration's JSON schema",
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="h2hub",
        description="Plan a power-to-gas hydrogen hub under uncertainty.",
        epilog="Start with: h2hub init my-hub && h2hub run my-hub",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"h2hub {version('h2hub')}")
    group = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    commands = {
        name: group.add_parser(name, help=text, description=f"{text.capitalize()}.")
        for name, text in _COMMANDS.items()
    }
    commands["init"].add_argument("folder", type=Path, metavar="DIR")
    region = commands["init"].add_mutually_exclusive_group()
    region.add_argument(
        "--region",
        metavar="NAME",
        help="also copy the tables of a transition case for editing: ontario or three-zones",
    )
    commands["init"].add_argument("--preset", choices=list(MONEY), help="default: europe-2025")
    region.add_argument(
        "--grid",
        type=Path,
        metavar="PATH",
        help="also write a transition case's tables from a MATPOWER case or a PyPSA CSV folder",
    )
    commands["init"].add_argument(
        "--zones", type=Path, metavar="FILE", help="a table of bus and zone, for --grid"
    )
    for name in ("check", "run"):
        commands[name].usage = f"h2hub {name} [CASE ...] [Snakemake's options]"
        commands[name].epilog, commands[name].allow_abbrev = _CASES, False
    compare = commands["compare"]
    compare.add_argument("results", type=Path, nargs="+", help="folders such as results/my-hub")
    compare.add_argument(
        "--into", type=Path, default=Path("results"), metavar="DIR", help="default: results"
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command; returns the exit status."""
    print_any_character()
    parser = _parser()
    given, others = parser.parse_known_args(arguments)
    if others and given.command not in ("check", "run"):
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    from h2hub.runner import launch

    try:
        match given.command:
            case "check" | "run":
                return int(getattr(launch, given.command)(others))
            case "compare":
                launch.compare(given.results, given.into)
            case "init":
                launch.init(given.folder, given.region, given.grid, given.zones, given.preset)
            case "schema":
                print(launch.schema_text(), end="")
        return 0
    except HubError as error:
        message = str(error)
    except OSError as error:
        message = f"Cannot use {error.filename or 'a file'}: {error.strerror or error}."
    except KeyboardInterrupt:
        return 130
    print(f"Error: {message}", file=sys.stderr)
    return 1
