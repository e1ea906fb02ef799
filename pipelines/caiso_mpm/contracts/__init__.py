"""Table contracts: read one, check an input against it, gate an output with it."""

from caiso_mpm.contracts.model import Column, Contract, RowRule, contract, table_names, unit_in_name

__all__ = ["Column", "Contract", "RowRule", "contract", "table_names", "unit_in_name"]
