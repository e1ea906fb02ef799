"""CAISO market power mitigation. `Home` and the errors are the whole public interface."""

from typing import TYPE_CHECKING, Any

from caiso_mpm.errors import (
    ContractError,
    DeliveryError,
    FetchError,
    HomeError,
    InputError,
    MpmError,
    NotFoundError,
    RunError,
    UsageError,
)

if TYPE_CHECKING:
    from caiso_mpm.api import Home

__all__ = [
    "ContractError",
    "DeliveryError",
    "FetchError",
    "Home",
    "HomeError",
    "InputError",
    "MpmError",
    "NotFoundError",
    "RunError",
    "UsageError",
]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `mpm --help` and the DAG files stay light.
    if name == "Home":
        from caiso_mpm.api import Home

        return Home
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
