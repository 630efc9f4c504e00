"""Plan power-to-gas hydrogen hubs under uncertainty.

`__all__` is the public interface. The modules below are internal.
"""

from typing import TYPE_CHECKING, Any

from h2hub.errors import HubError
from h2hub.packaged import snakefile

if TYPE_CHECKING:
    from h2hub.api import Results, read_prices, run

__all__ = ["HubError", "Results", "read_prices", "run", "snakefile"]


def __dir__() -> list[str]:
    return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})


def __getattr__(name: str) -> Any:
    # Every job imports this package, and most need none of the API's imports.
    if name not in __all__:
        raise AttributeError(f"module 'h2hub' has no attribute {name!r}")
    from h2hub import api

    return getattr(api, name)
