from scripts.validation.watch import FAILED_IN_2023, correlations, on_the_eve
from tests.report.test_report import opened


def test_the_four_failures_are_on_the_first_screen(us_2023):
    us_2023("report", "--quarter", "2022Q4")
    with opened(us_2023.root / "reports" / "2022Q4.html") as page:
        links = page.locator("#weakest-merton a").all()[:4]
        assert {link.get_attribute("href").removeprefix("#bank/") for link in links} == set(FAILED_IN_2023)
        assert links[-1].bounding_box()["y"] < 600
    record = correlations("us-2023", us_2023).iloc[0]
    assert record.merton > record.naive


def test_on_the_eve_first_republic_is_missed(us_2023, tmp_path):
    ranks = on_the_eve(us_2023, tmp_path / "eve").merton_rank
    assert ranks["FRC"] == 10 and ranks.drop("FRC").max() <= 4


def test_the_indicator_flags_its_fall_while_its_level_reads_normal(us_2023):
    days = us_2023.sql("FROM systemic_risk_indicator ORDER BY date").set_index("date")
    assert not days.sharp_fall["2023-01":"2023-03-08"].any()
    assert days.sharp_fall["2023-03-13":"2023-04-06"].all() and set(days.state["2023-03"]) == {"normal"}
