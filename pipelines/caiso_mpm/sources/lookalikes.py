"""Refuse the OASIS reports that have the columns of an LMP report, but hold other prices."""

import re

from caiso_mpm.errors import InputError
from caiso_mpm.sources.sheet import Sheet, header_key

PRE_MARKET_REPORT = r"PRC_MPM_(RTM_)?LMP"

_INSTEAD = "Download PRC_LMP, PRC_RTPD_LMP or PRC_INTVL_LMP instead."
_TIE_PRICES = f"holds prices of a scheduling point and a tie together, not LMPs. {_INSTEAD}"
_OTHER_PRICES = {
    r"PRC_(CD_)?SPTIE": _TIE_PRICES,
    r"PRC_RTM_LAP": f"holds hourly averages for load aggregation points, not LMPs. {_INSTEAD}",
    r"PRC_CD_INTVL": f"holds the 10-minute prices of contingency dispatch. {_INSTEAD}",
}
PRE_MARKET_PRICES = (
    "holds prices of the pre-market run, which must not replace the market's prices in lmps. "
    "Load it without --table, and it goes to mpm_lmps."
)


def refuse_other_prices(sheet: Sheet, table: str) -> None:
    """Refuse a sheet that is about to be read as a table of LMPs, if it shows that it is none."""
    if table not in ("lmps", "mpm_lmps"):
        return
    others = _OTHER_PRICES | ({PRE_MARKET_REPORT: PRE_MARKET_PRICES} if table == "lmps" else {})
    for report, why in others.items():
        if sheet.report_name and re.match(report, sheet.report_name):
            raise InputError(f"{sheet.source.label}: this report {why}")
    if {"tie", "tiename", "tieid"} & set(map(header_key, sheet.header)):
        where = sheet.place(sheet.header_line)
        raise InputError(f"{where}: the report has a TIE column, so it {_TIE_PRICES}")
