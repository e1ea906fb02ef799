"""Dated tariff values. Every YAML file in this folder holds some; a home may override any."""

from caiso_mpm.parameters.catalogue import Definition, definitions
from caiso_mpm.parameters.overrides import Overrides, parse_overrides
from caiso_mpm.parameters.values import Parameters, Used, digest

__all__ = [
    "Definition",
    "Overrides",
    "Parameters",
    "Used",
    "definitions",
    "digest",
    "parse_overrides",
]
