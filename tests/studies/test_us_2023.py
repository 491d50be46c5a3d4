from scripts.validation.watch import FAILED_IN_2023, correlations, on_the_eve
from tests.report.reading import opened


def test_the_four_failures_are_on_the_first_screen(us_2023):
    us_2023("report", "--quarter", "2022Q4")
    names = us_2023.read("banks").set_index("bank_id").name
    with opened(us_2023.root / "reports" / "2022Q4.html", charts=False) as page:
        sentence = page.locator("#summary p", has_text="weakest in Merton's model")
        first_four = sentence.inner_text().partition("Merton's model: ")[2].partition(" and ")[0].split(", ")
        assert set(first_four) == set(names[list(FAILED_IN_2023)]) and sentence.bounding_box()["y"] < 600
    record = correlations("us-2023", us_2023).iloc[0]
    assert record.merton > record.naive


def test_on_the_eve_first_republic_is_missed(us_2023, tmp_path):
    ranks = on_the_eve(us_2023, tmp_path / "eve").merton_rank
    assert ranks["FRC"] == 10 and ranks.drop("FRC").max() <= 4


def test_the_indicator_flags_its_fall_while_its_level_reads_normal(us_2023):
    days = us_2023.sql("FROM systemic_risk_indicator ORDER BY date").set_index("date")
    assert not days.sharp_fall["2023-01":"2023-03-08"].any()
    assert days.sharp_fall["2023-03-13":"2023-04-06"].all() and set(days.state["2023-03"]) == {"normal"}
