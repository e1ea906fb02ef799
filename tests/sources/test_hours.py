import pytest

HEADER = "Market Run,Trading Day,HE,Interval,Resource ID,Dispatch (MW)\n"


@pytest.mark.parametrize(
    ("when", "start"),
    [
        ("DAM,7/1/2024,1,", "07-01 07:00"),
        ("DAM,7/1/2024,24,0", "07-02 06:00"),
        ("FMM,1/1/2024,1,4", "01-01 08:45"),
        ("RTD,7/1/2024,2,12", "07-01 08:55"),
        ("DAM,3/10/2024,2,", "03-10 09:00"),
        ("DAM,3/10/2024,4,", "03-10 10:00"),
        ("DAM,11/3/2024,2,", "11-03 08:00"),
        ("DAM,11/3/2024,25,", "11-03 09:00"),
        ("DAM,11/3/2024,3,", "11-03 10:00"),
    ],
)
def test_hours_are_numbered_as_caiso_does(rows, when, start):
    assert f"{rows(f'{HEADER}{when},A,1')['interval_start'][0]:%m-%d %H:%M}" == start


@pytest.mark.parametrize(
    ("when", "said"),
    [
        ("DAM,3/10/2024,3,", "no hour_ending 3 on trading_day 2024-03-10"),
        ("DAM,7/1/2024,25,", "no hour_ending 25"),
        ("DAM,7/1/2024,0,", "no hour_ending 0"),
        ("DAM,,1,", "on trading_day empty"),
        ("FMM,7/1/2024,1,5", "numbered 1 to 4"),
        ("RTD,7/1/2024,1,", "interval is empty"),
        ("DA,7/1/2024,1,", "Did you mean DAM?"),
    ],
)
def test_an_hour_or_interval_that_the_day_lacks_is_refused(refusal, when, said):
    message = refusal(f"{HEADER}{when},A,1")
    assert message.startswith("data.csv, line 2: ")
    assert said in message


def test_the_reading_of_hour_25_is_noted(extracts):
    assert "repeated hour" in extracts(f"{HEADER}DAM,11/3/2024,25,,A,1")[0].notes[0]


def test_an_hourly_table_needs_no_interval(rows):
    read = rows("trading_day,hour_ending,resource_id,metered_mwh\n2024-07-01,14,A,5\n")
    assert read["interval_start"][0].hour == 20
