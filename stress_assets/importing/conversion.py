"""An import's money in the study's currency, or a refusal that says what the conversion lacks."""

from collections.abc import Callable, Collection, Mapping
from functools import cached_property

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing import exchange, home_currencies
from stress_assets.importing.drafts import Draft, Merged
from stress_assets.importing.quantities import Quantities
from stress_assets.importing.sources.download import Delivery, Download, Series
from stress_assets.importing.sources.labels import frequency
from stress_assets.inputs import one_currency
from stress_assets.inputs.reading import currencies
from stress_assets.study import SETTINGS_FILE, Study
from stress_assets.tables import INPUTS, Table
from stress_assets.text.wording import listed, plural

_WHERE_RATES = "Import the ECB's eurofxref-hist.zip, or type them into inputs/exchange_rates.csv."


class Converter:
    def __init__(self, study: Study, draft: Callable[[str], Draft], quantities: Quantities) -> None:
        self._study, self._draft, self._quantities = study, draft, quantities
        self._currency = study.settings.currency
        self._taken: set[str] = set()

    def _require_rates_base(self) -> None:
        """Rates are per unit of the study's currency, so they hold only while that stays the same."""
        if not self._currency:
            raise InputError(
                "Exchange rates are stored per unit of the study's currency. Name that first, as in "
                f'currency = "EUR" at the top of {SETTINGS_FILE}.'
            )
        base = self._quantities.rates_base
        if base not in (None, self._currency) and len(self._draft("exchange_rates").cells):
            raise InputError(
                f"The study's exchange rates are per {base}, and its currency is now {self._currency}. "
                "Remove inputs/exchange_rates.csv and import the rates again."
            )

    @cached_property
    def _rates(self) -> exchange.Rates:
        self._require_rates_base()
        return exchange.Rates(self._draft("exchange_rates").rows(), self._currency or "")

    @cached_property
    def _typed(self) -> set[str]:
        return set(one_currency.typed_in(self._study))

    def _imported_besides(
        self, allowed: Collection[str], replaced: Collection[tuple[str, str]] = ()
    ) -> dict[str, list[str]]:
        """By currency, the series that earlier imports left in another, and that still have rows. Those that
        are about to be `replaced`, by table and bank, do not count."""
        found: dict[str, list[str]] = {}
        for (name, currency), banks in self._quantities.banks_by_currency().items():
            if currency not in allowed:
                held = set(self._draft(name).cells.get("bank_id", ()))
                for bank in (bank for bank in banks if bank in held and (name, bank) not in replaced):
                    found.setdefault(currency, []).append(f"{name} of {bank}")
        return found

    def _require_one(self, download: Download, stated: list[str], series: set[tuple[str, str]]) -> None:
        """Without the setting, a study is in whichever currency came first."""
        # Whether the study has the file's one currency already makes no difference, and is slow to tell.
        allowed = stated if len(stated) == 1 else []
        imported = self._imported_besides(allowed, series if download.options.replace else ())
        held = self._taken | self._typed | set(imported)
        if len(every := currencies.distinct([*held, *stated])) < 2:
            self._taken.update(stated)
            return
        own = currencies.distinct(held)
        target = (own or stated)[0]
        cause = (
            f"It mixes {listed(stated)}"
            if stated[1:]
            else f"It is in {stated[0]} and the study's money in {listed(own)}"
        )
        needed = listed([each for each in every if each != target])
        picks = [download.command(currency=each) for each in stated if stated[1:] and own in ([], [each])]
        raise InputError(
            f'{cause}, and a study has one currency. To convert, set it, as in currency = "{target}" at the '
            f"top of {SETTINGS_FILE}. That needs exchange rates for {needed}. {_WHERE_RATES}"
            + "".join(f"\nOr take only one currency: {pick}" for pick in picks)
        )

    def _lacking_rates(self, rows: pd.DataFrame, days: pd.Series) -> InputError:
        gaps = []
        for home, own in rows.assign(day=days).sort_values("day").groupby("currency"):
            span = " to ".join(dict.fromkeys(f"{day:%Y-%m-%d}" for day in own["day"].iloc[[0, -1]]))
            banks = list(own["bank_id" if "bank_id" in own else "lender_id"].unique())
            gaps.append(f"{home} on {plural(own['day'].nunique(), 'day')} ({span}), for {listed(banks)}")
        return InputError(
            f"The study is in {self._currency}, and lacks exchange rates for {'; '.join(gaps)}. A rate may "
            f"be up to {exchange.OLDEST_DAYS} days old. {_WHERE_RATES}"
        )

    def convert(
        self, download: Download, delivery: Delivery, table: Table, rows: pd.DataFrame
    ) -> pd.DataFrame:
        """The rows with their money in the study's currency. Their column `currency` keeps the home one."""
        if not table.money_names or "currency" not in rows:
            return rows
        has_money = rows.filter(table.money_names).notna().any(axis=1)
        rows = rows.assign(currency=rows["currency"].where(has_money))
        stated = currencies.distinct(rows["currency"].dropna().unique())
        if not self._currency:
            if stated:
                banks = rows["bank_id"].unique() if "bank_id" in rows else ()
                self._require_one(download, stated, {(table.name, bank) for bank in banks})
            return rows
        alike = [
            each for each in rows["currency"].dropna().unique() if currencies.is_same(each, self._currency)
        ]
        rows["currency"] = rows["currency"].mask(rows["currency"].isin(alike), self._currency)
        if (unstated := has_money & rows["currency"].isna()).any():
            whose = listed(list(rows.loc[unstated, "bank_id"].unique())) if "bank_id" in rows else table.name
            delivery.notes.append(
                f"Nothing states the currency of {whose} in {table.name}, so it is taken to be the study's, "
                f"{self._currency}. --currency names another."
            )
        if not (foreign := sorted(set(rows["currency"].dropna().unique()) - {self._currency})):
            return rows
        if unclear := [each for each in foreign if len(each) != 3]:
            raise InputError(f"'{unclear[0]}' does not say which currency it is. Name that with --currency.")
        if not table.quarterly:
            raise InputError(
                f"{table.name} has no day to convert {listed(foreign)} at. Give it in {self._currency}."
            )
        days = exchange.rate_days(rows, table)
        rates = self._rates.on(days, rows["currency"])
        if rates.isna().any():
            raise self._lacking_rates(rows[rates.isna()], days[rates.isna()])
        when = {"date": "each day's rate", "period_end": "each period's end", "quarter": "the jump-off"}
        delivery.notes.append(
            f"{table.name}: {listed(foreign)} converted to {self._currency} at {when[table.key[0].name]}."
        )
        return exchange.divided(rows, table, rates)

    def as_stored(self, name: str, rows: pd.DataFrame, kinds: Mapping[str, Series]) -> dict[str, Series]:
        """What the series of these converted rows are, with the currency that they are now in."""
        if name == "exchange_rates":
            self._require_rates_base()
            return {"units_per_unit": Series(currency=self._currency)}
        if not INPUTS[name].money_names or "bank_id" not in rows:
            return {}
        known = rows.reindex(columns=["bank_id", "currency"]).dropna().drop_duplicates("bank_id")
        stored = {bank: self._currency or home for bank, home in known.to_numpy()}
        return {bank: kind._replace(currency=stored.get(bank)) for bank, kind in kinds.items()}

    def merge_market_data(self, download: Download, draft: Draft, rows: pd.DataFrame) -> Merged:
        """Converted prices move with the exchange rate. So that volatilities do not, `total_return` gets the
        home currency's return wherever no file gives one."""
        if not self._currency or "currency" not in rows:
            return draft.merge(rows)
        foreign = rows[rows["currency"].notna() & (rows["currency"] != self._currency)]
        spacing = download.options.frequency or frequency(foreign["date"], foreign["bank_id"])
        if foreign.empty or spacing not in (None, "daily"):
            return draft.merge(rows)
        key = ["bank_id", "date"]
        homes = foreign.set_index(key)["currency"]

        def returns() -> tuple[pd.Series, pd.Series]:
            stored = draft.rows()
            stored = stored[stored["bank_id"].isin(foreign["bank_id"])].drop_duplicates(key)
            return stored.set_index(key)["total_return"], exchange.home_returns(stored, homes, self._rates)

        stored, implied = returns()
        # A return that merely follows from the stored prices goes with them when they are revised.
        follows_prices = (stored.reindex(implied.index) - implied).abs() < 1e-10
        merged = draft.merge(rows)
        stored, implied = returns()
        given = rows.reindex(columns=[*key, "total_return"]).set_index(key)["total_return"]
        stored, given = stored.reindex(implied.index), given.reindex(implied.index)
        outdated = follows_prices.reindex(implied.index, fill_value=False) & (
            (stored - implied).abs() > 1e-10
        )
        wanted = stored.isna() | (outdated & given.isna())
        if wanted.any():
            draft.merge(implied[wanted].rename("total_return").reset_index())
        return merged

    def derive(self, delivery: Delivery) -> Mapping[str, pd.DataFrame]:
        """A source derives rows in its own currency. A quarter's income would otherwise be the difference of
        two sums at different rates."""
        if not delivery.derive:
            return {}
        home = home_currencies.of_whole_file(delivery)

        def at_rate(name: str, rows: pd.DataFrame, power: int) -> pd.DataFrame:
            table = INPUTS[name]
            if not self._currency or home in (None, self._currency) or not table.money_names or rows.empty:
                return rows
            rates = self._rates.on(exchange.rate_days(rows, table), pd.Series(home, rows.index))
            return exchange.divided(rows, table, rates**power)

        derived = delivery.derive(delivery, lambda name: at_rate(name, self._draft(name).rows(), -1))
        return {name: at_rate(name, rows, 1) for name, rows in derived.items()}

    def left_unconverted(self) -> list[str]:
        """A note for each currency that earlier imports left, and that is not the study's."""
        others = self._imported_besides([self._currency]) if self._currency else {}
        return [
            f"Earlier imports left {listed(series)} in {currency}, and the study is in {self._currency}. No "
            "run starts until you import those files again, with --replace."
            for currency, series in others.items()
        ]
