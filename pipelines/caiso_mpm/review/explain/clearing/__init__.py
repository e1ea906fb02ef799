"""Explain the cleared market: its prices, its totals, RUC, and what each resource gets."""

from caiso_mpm.review.explain.clearing.prices import cleared_lmps
from caiso_mpm.review.explain.clearing.revenues import cleared_revenues
from caiso_mpm.review.explain.clearing.ruc import ruc_prices, ruc_schedules
from caiso_mpm.review.explain.clearing.totals import clearing_totals

EXPLAINERS = {
    "cleared_lmps": cleared_lmps,
    "cleared_revenues": cleared_revenues,
    "clearing_totals": clearing_totals,
    "ruc_prices": ruc_prices,
    "ruc_schedules": ruc_schedules,
}
