"""The workbook that a new home offers: the five tables of a first bid, with example rows."""

from datetime import date
from io import BytesIO

import xlsxwriter

from caiso_mpm.contracts import contract

WORKBOOK = "first-bid.xlsx"
EXAMPLE_DAY = date(2024, 7, 1)

_UNIT, _REGION, _DAY_BEFORE = "EXAMPLE_CT", "EXAMPLE_REGION", date(2024, 6, 30)
EXAMPLES: dict[str, dict[str, list[object]]] = {
    "resources": {
        "resource_id": [_UNIT],
        "scheduling_coordinator": ["EXAMPLE_SC"],
        "pnode": ["EXAMPLE_NODE"],
        "technology": ["combustion_turbine"],
        "fuel_region": [_REGION],
        "pmin_mw": [20],
        "pmax_mw": [50],
        "has_ghg_obligation": ["yes"],
        "vom_usd_per_mwh": [4.8],
    },
    "operating_points": {
        "resource_id": [_UNIT] * 3,
        "mw": [20, 35, 50],
        "heat_rate_btu_per_kwh": [12_000, 10_600, 10_100],
    },
    "grid_charges": {
        "area": ["CISO"],
        "market_services_usd_per_mwh": [0.15],
        "system_operations_usd_per_mwh": [0.2],
        "bid_segment_fee_usd": [0.005],
    },
    "posted_gas_prices": {
        "trading_day": [_DAY_BEFORE, EXAMPLE_DAY],
        "fuel_region": [_REGION] * 2,
        "price_usd_per_mmbtu": [3.1, 3.35],
    },
    "posted_ghg_prices": {
        "trading_day": [_DAY_BEFORE, EXAMPLE_DAY],
        "price_usd_per_tonne": [35.5, 35.6],
    },
}
"""Made-up columns of each table that a gas unit's bid needs."""


def first_bid_workbook() -> bytes:
    """Return a workbook that loads as it is. Each header has its meaning in a note."""
    content = BytesIO()
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(content, options) as book:
        bold = book.add_format({"bold": True, "bg_color": "#EEF1F4"})
        for table, columns in EXAMPLES.items():
            sheet = book.add_worksheet(table)
            sheet.freeze_panes(1, 0)
            for place, (name, values) in enumerate(columns.items()):
                column = contract(table).columns[name]
                choices = f" One of: {', '.join(column.allowed)}." * bool(column.allowed)
                note = f"{column.description}{choices} The example is made up: replace it."
                sheet.set_column(place, place, max(len(name), 18) + 3)
                sheet.write_string(0, place, name, bold)
                sheet.write_comment(0, place, note, {"x_scale": 2.5, "y_scale": 2})
                sheet.write_column(1, place, values)
    return content.getvalue()
