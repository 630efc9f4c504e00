"""What was understood of a renewable source's profile, in words."""

from collections.abc import Mapping
from typing import Any


def described(notes: Mapping[str, Any]) -> str:
    """From the notes of a prepared profile."""
    if "profile" in notes:
        parts = [f"SAMPLE DATA: synthetic {notes['profile']}"]
    else:
        parts = [f"{notes['layouts'][0]['table']}, column {notes['column']}"]
        if array := notes.get("array"):
            kind = "fixed panels" if array["tracking"] == "fixed" else "single-axis trackers"
            parts = [
                f"{notes['layouts'][0]['table']}, weather on {kind} tilted by "
                f"{array['tilt_degrees']:.0f} degrees, at {array['dc_ac_ratio']:g} MW DC per MW AC"
            ]
        if rated := notes["rated_mw"]:
            size = f"{rated:,g} MW" if rated >= 1 else f"{1000 * rated:g} kW"
            parts.append(f"over {size} {notes['rated_on'] or ''}".strip())
        dates = " to ".join(notes[f"{end}_hour_utc"][:10] for end in ("first", "last"))
        parts.append(f"a typical year in {notes['clock']}" if notes["typical_year"] else dates)
    own, used = notes["own_capacity_factor"], notes["capacity_factor"]
    parts.append(f"capacity factor {own:.3f}" + (f", set to {used:.3f}" if used != own else ""))
    return "; ".join(parts)
