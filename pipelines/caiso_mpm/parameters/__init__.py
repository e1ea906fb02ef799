"""Dated tariff values. Every YAML file in this folder holds some; a home may override any."""

from caiso_mpm.parameters.catalogue import Definition, definitions
from caiso_mpm.parameters.overrides import Overrides, parse_overrides
from caiso_mpm.parameters.values import Parameters, Used, change_days, digest

__all__ = [
    "Definition",
    "Overrides",
    "Parameters",
    "Used",
    "change_days",
    "definitions",
    "digest",
    "parse_overrides",
]
