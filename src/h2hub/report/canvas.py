"""What all plots share."""

from pathlib import Path

from matplotlib.figure import Figure

from h2hub.output import atomic


def new_figure(width: float, height: float, title: str) -> Figure:
    figure = Figure((width, height), layout="constrained")
    figure.suptitle(title, parse_math=False)  # A scenario's name is text, whatever it holds.
    return figure


def save(figure: Figure, path: Path, sample: bool) -> None:
    if sample:
        figure.supxlabel("Sample data: synthetic prices", color="firebrick", fontsize="medium")
    with atomic(path) as scratch:
        figure.savefig(scratch, dpi=110)
