"""The loan-class model on 1,000 banks and 10 scenarios, against one call for each bank."""

import pandas as pd

from benchmarks.timing import best_seconds, show
from stress_assets.demo.simulation import simulate
from stress_assets.models import project_loan_classes

BANKS, SCENARIOS, SAMPLE = 1000, 10, 20


def main() -> None:
    inputs = simulate(1, 2)
    filing, book = (
        inputs[name][inputs[name]["period_end"] == inputs[name]["period_end"].max()].drop(columns="bank_id")
        for name in ("balance_sheets", "loan_books")
    )
    scenario = inputs["scenarios"].query("scenario == 'severely_adverse'")

    def seconds(banks, calls):
        ids = pd.DataFrame({"bank_id": [f"B{number}" for number in range(banks)]})
        frames = ids.merge(filing, how="cross"), ids.merge(book, how="cross"), scenario
        return best_seconds(lambda: [project_loan_classes(*frames) for _ in range(calls)])

    ours, by_bank = seconds(BANKS, SCENARIOS), seconds(1, SAMPLE) * BANKS * SCENARIOS / SAMPLE
    row = [f"{ours:.2f}", f"{by_bank:.0f}", f"{ours / by_bank:.4f}"]
    show("The loan-class model", ["All at once, s", "Bank by bank, s", "Ratio"], [row])


if __name__ == "__main__":
    main()
