"""The user's own designs."""

from collections.abc import Mapping

from h2hub.errors import InputError
from h2hub.hub.component import Design
from h2hub.studies.sizing.case import Case


def check_designs(case: Case, designs: Mapping[str, Design]) -> None:
    """Raises InputError for a size that the plant lacks, or a part of a module."""
    for name, sizes in designs.items():
        key = f"alternatives.designs.{name}"
        for size, value in sizes.items():
            if size not in case.sizes:
                raise InputError(f"{key}: there is no size {size}. Use {', '.join(case.sizes)}.")
            if case.sizes[size].integer and value % 1:
                raise InputError(f"{key}.{size}: should be a whole number, not {value:g}.")
