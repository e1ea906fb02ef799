from caiso_mpm.scheduling.outline import outlines, outlines_from_code


def test_the_dags_know_every_job_as_it_is():
    assert outlines() == outlines_from_code(), "Run `make docs`."
