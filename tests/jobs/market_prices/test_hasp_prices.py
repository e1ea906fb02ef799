import polars as pl

from caiso_mpm.engine.context import Inputs
from caiso_mpm.engine.job import job_named
from caiso_mpm.market_time import Period
from caiso_mpm.store.home import Store
from tests.jobs.one_hour import DAY, prices, series
from tests.tables import new_home


def test_the_hourly_price_is_the_mean_of_all_four_intervals_or_none(run):
    lmps = pl.concat(
        series("lmps", "HASP", "lmp_usd_per_mwh", values, pnode=node)
        for node, values in (("TIE", [10, 20, 30.1, -5]), ("SHORT", [10, 20, 30]))
    )
    found = run("hasp_prices", DAY, {"lmps": lmps})
    assert found["pnode", "lmp_usd_per_mwh"].rows() == [("TIE", 13.775)]
    assert run.errors == {"no_hasp_price"}


def test_a_home_without_hasp_prices_has_nothing_to_do(tmp_path):
    inputs = Inputs(Store(new_home(tmp_path, lmps=prices("FMM", TIE=1)).path).snapshot())
    assert job_named("hasp_prices").lacks(inputs, Period.parse(DAY)) == ["lmps of HASP"]
