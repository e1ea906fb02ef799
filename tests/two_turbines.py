"""Two turbines that a user keeps in CSV files, for tests of what loading and correcting does."""

from caiso_mpm import Home
from tests.tables import computed

DAY = "2026-12-15"
UNIT = "resource_id,scheduling_coordinator,pnode,technology,fuel_region,pmin_mw,pmax_mw"
EAST, WEST = (f"{name},SC,NODE,combustion_turbine,FRPGE2,10,40" for name in ("EAST", "WEST"))
CURVES = "resource_id,mw,heat_rate_btu_per_kwh"
GAS = "trading_day,fuel_region,price_usd_per_mmbtu"
FILES = {
    "resources.csv": (
        f"{UNIT},has_ghg_obligation,ghg_rate_t_per_mmbtu,vom_usd_per_mwh",
        f"{EAST},yes,0.05,4.8",
        f"{WEST},yes,0.05,4.8",
    ),
    "operating_points.csv": (
        CURVES,
        *(f"{name},{mw},10000" for name in ("EAST", "WEST") for mw in (10, 40)),
    ),
    "posted_gas_prices.csv": (GAS, "2026-12-13,FRPGE2,3.9", "2026-12-14,FRPGE2,4"),
    "posted_ghg_prices.csv": ("trading_day,price_usd_per_tonne", "2026-12-14,30"),
    "grid_charges.csv": (
        "area,market_services_usd_per_mwh,system_operations_usd_per_mwh,bid_segment_fee_usd",
        "CISO,0.1,0.1,0",
    ),
}
BID = 66.0  # 1.1 x (10 x 4 + 10 x 0.05 x 30 + 4.80 + 0.20)


class Turbines:
    def __init__(self, folder):
        self.folder, self.home = folder, Home(folder / "home").init()
        for name, lines in FILES.items():
            self.write(f"units/{name}", *lines)
        self.first = self.home.load(folder / "units")

    def write(self, name, *lines):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_text("".join(f"{line}\n" for line in lines))
        return path

    def load(self, name, *lines, **options):
        (result,) = self.home.load(self.write(name, *lines), **options)
        return result

    def bids(self):
        rows = computed(self.home, "reference_levels", f"{DAY}_DAM")["default_energy_bids"]
        return {
            name: float(price) for name, price in rows["resource_id", "price_usd_per_mwh"].rows()
        }

    def warnings(self, code, period=f"{DAY}_DAM"):
        rows = computed(self.home, "reference_levels", period)["exceptions"].filter(code=code)
        return dict(rows["subject", "message"].rows())

    def column(self, table, name):
        return self.home.show(table)[name].to_list()
