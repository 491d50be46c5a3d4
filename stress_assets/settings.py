"""The study's settings, read from `bankstress.toml`. Every one has a default."""

import re
import tomllib
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, model_validator
from pydantic.fields import FieldInfo

from stress_assets import limits
from stress_assets.errors import StudyError, closest, did_you_mean
from stress_assets.models.banking_system import SystemSettings
from stress_assets.models.distress.leland_toft import LelandToftSettings
from stress_assets.models.distress.priced_costs import PricedDistressSettings
from stress_assets.models.funding.funding_regressions import FundingRegressionSettings
from stress_assets.models.funding.spread_regression import WholesaleAddonSettings
from stress_assets.models.loan_classes.coefficients import LoanClassSettings
from stress_assets.models.panel.settings import PanelSettings
from stress_assets.models.quality.finding import CheckSettings
from stress_assets.models.rates.settings import RateRiskSettings
from stress_assets.models.section import Quarter, Section
from stress_assets.models.sensitivity.settings import SensitivitySettings
from stress_assets.models.shortfall.systemic_shortfall import ShortfallSettings
from stress_assets.models.small_banks.settings import SmallBankSettings
from stress_assets.models.solvency.distance import DistanceSettings
from stress_assets.models.solvency.systemic_indicator import SystemicRiskSettings
from stress_assets.models.spillovers.settings import SpilloverSettings
from stress_assets.models.stress_test.addon import StressPart, StressSettings
from stress_assets.models.stress_test.cet1_paths import PathSettings
from stress_assets.models.stress_test.methods import METHODS
from stress_assets.models.stress_test.rollover_addon import RolloverSettings
from stress_assets.models.stress_test.solvency_coefficients import SolvencyAddonSettings
from stress_assets.models.top_down.settings import TopDownSettings
from stress_assets.models.watch.alarm import AlarmSettings
from stress_assets.registry import Plugins
from stress_assets.text.figures import money_digits, number


def _known_encoding(name: str) -> str:
    try:
        b"text".decode(name)
    except (LookupError, UnicodeError):
        raise ValueError('name a code page, such as "cp1252"') from None
    return name


def known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError('name a time zone, such as "Europe/Berlin"') from None
    return name


def _currency_code(code: str) -> str:
    if not re.fullmatch("[A-Za-z]{3}", code):
        raise ValueError('give its three capitals, such as "EUR"')
    return code.upper()


def _day(value: object) -> object:
    try:
        day = date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        raise ValueError("write a day as 2023-03-08") from None
    if isinstance(day, date) and not 1900 <= day.year <= 2200:
        raise ValueError("the year must lie between 1900 and 2200")
    return day


class InputSettings(Section):
    """How files are read. The first four apply only where a file does not show how it is written."""

    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(None, examples=["dmy"])
    """The order of day, month and year in dates such as 03/04/2008."""
    decimal_mark: Literal[".", ","] | None = Field(None, examples=[","])
    """The decimal mark in numbers such as 1,234."""
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = Field(None, examples=["cp1250"])
    """The code page of files that are neither UTF-8 nor UTF-16."""
    timezone: Annotated[str, AfterValidator(known_zone)] | None = Field(None, examples=["Europe/Berlin"])
    """The exchange's time zone, for dates that are stamped in UTC."""
    max_unzipped_mb: int = Field(1000, ge=1)
    """The most that a zip or gzip file may unpack to when it is imported, in megabytes."""
    max_file_mb: int = Field(limits.FILE_MB, ge=1)
    """The largest file that is read, in megabytes. For workbooks and Parquet, the unpacked size."""


class ComputeSettings(Section):
    """Where results are computed. Results are the same anywhere."""

    cores: int | None = Field(None, ge=1, le=1024, examples=[4])
    """Cores of this machine to use. By default, all up to eight."""
    scheduler: str | None = Field(None, min_length=1, examples=["tcp://127.0.0.1:8786"])
    """The address of a Dask scheduler, whose workers then do that work."""


def _web_address(url: str) -> str:
    if not re.fullmatch(r"https?://[^\s/?#]+\S*", url):
        raise ValueError("give an address that starts with https:// or http://")
    return url


def _ticker(ticker: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9.-]{0,11}", ticker):
        raise ValueError('give one ticker at a time, such as "JPM"')
    # The SEC and Yahoo both write a share class after a dash.
    return ticker.upper().replace(".", "-")


def _state(code: str) -> str:
    if not re.fullmatch("[A-Za-z]{2}", code):
        raise ValueError('give its two capitals, such as "CA"')
    return code.upper()


WebAddress = Annotated[str, AfterValidator(_web_address)]


class HostSettings(Section):
    """Where `fetch` finds each publisher. A mirror must have the publisher's own paths."""

    fdic: WebAddress = "https://api.fdic.gov"
    """The FDIC's BankFind."""
    fred: WebAddress = "https://fred.stlouisfed.org"
    """FRED."""
    sec: WebAddress = "https://www.sec.gov"
    """The SEC's list of tickers."""
    sec_data: WebAddress = "https://data.sec.gov"
    """The SEC's company facts."""
    federal_reserve: WebAddress = "https://www.federalreserve.gov"
    """The Federal Reserve's stress tests."""


class FetchSettings(Section):
    """What `fetch` downloads. No result, report or export depends on these settings."""

    since: Quarter | None = Field(None, examples=["2019Q1"])
    """The first quarter. The first fetch sets it to five years back. Rates start four years earlier."""
    tickers: list[Annotated[str, AfterValidator(_ticker)]] = Field([])
    """Listed banks, such as ["JPM"]: filings from the SEC, and prices and the S&P 500 from Yahoo."""
    insured: bool = False
    """Whether to take the filings and failures of every bank that the FDIC insures."""
    certs: list[Annotated[int, Field(ge=1)]] = Field([])
    """Only the insured banks with these FDIC certificate numbers, such as [628]."""
    states: list[Annotated[str, AfterValidator(_state)]] = Field([])
    """Only the insured banks of these states, such as ["CA"]."""
    min_assets: float | None = Field(None, gt=0, examples=[1000])
    """Only the insured banks' filings with at least these total assets, in the study's money unit."""
    stress_test: int | None = Field(None, examples=[2026])
    """The year of the Federal Reserve's scenarios, history and results."""
    urls: list[WebAddress] = Field([])
    """The addresses of any other files that `import` reads."""
    contact: str | None = Field(None, examples=["Name name@example.org"], repr=False)
    """A name and an e-mail address, which the SEC asks of every caller. It is sent to the SEC alone."""
    hosts: HostSettings = HostSettings()

    @property
    def takes_insured_banks(self) -> bool:
        return self.insured or bool(self.certs)


_MILLION_IN = {"units": 1e6, "thousands": 1e3, "millions": 1.0, "billions": 1e-3}


class Money(Section):
    """The money unit, for an asset that has built-in amounts."""

    millions: float


class Settings(Section):
    """The study as a whole."""

    title: str | None = Field(None, examples=["Nordic banks"])
    """The study's name in reports. By default, its folder's."""
    simulated: bool = False
    """Whether the inputs are simulated. Everything shown then says so."""
    money_unit: Literal["units", "thousands", "millions", "billions"] = "millions"
    """The unit of all money in the study."""
    currency: Annotated[str, AfterValidator(_currency_code)] | None = Field(None, examples=["EUR"])
    """The currency of all money in the study. Reports and exports state it, and `import` converts to it."""
    first_quarter: Quarter | None = Field(None, examples=["2008Q1"])
    """First quarter of results. Earlier inputs still feed the look-back windows."""
    last_quarter: Quarter | None = Field(None, examples=["2020Q4"])
    """Last quarter of results."""
    as_of: Annotated[date, BeforeValidator(_day)] | None = Field(None, examples=["2023-03-08"])
    """The study sees only what was public on this day."""
    filing_lag_days: int = Field(45, ge=0, le=1000)
    """With `as_of`: days until a period's filings and macro data, and a jump-off's scenarios, are public."""
    results_lag_days: int = Field(215, ge=0, le=1000)
    """With `as_of`: days from a jump-off until its stress test's results are public."""

    plugins: list[str] = Field([])
    """The installed plug-ins that the study uses, by the names of their entry points."""

    inputs: InputSettings = InputSettings()
    checks: CheckSettings = CheckSettings()
    panel: PanelSettings = PanelSettings()
    system: SystemSettings = SystemSettings()
    distance: DistanceSettings = DistanceSettings()
    systemic_risk: SystemicRiskSettings = SystemicRiskSettings()
    alarm: AlarmSettings = AlarmSettings()
    leland_toft: LelandToftSettings = LelandToftSettings()
    priced_distress: PricedDistressSettings = PricedDistressSettings()
    shortfall: ShortfallSettings = ShortfallSettings()
    funding_regressions: FundingRegressionSettings = FundingRegressionSettings()
    rate_risk: RateRiskSettings = RateRiskSettings()
    sensitivity: SensitivitySettings = SensitivitySettings()
    loan_classes: LoanClassSettings = LoanClassSettings()
    top_down: TopDownSettings = TopDownSettings()
    small_banks: SmallBankSettings = SmallBankSettings()
    cet1_paths: PathSettings = PathSettings()
    stress: StressSettings = StressSettings()
    rollover_addon: RolloverSettings = RolloverSettings()
    solvency_addon: SolvencyAddonSettings = SolvencyAddonSettings()
    wholesale_addon: WholesaleAddonSettings = WholesaleAddonSettings()
    spillovers: SpilloverSettings = SpilloverSettings()
    compute: ComputeSettings = ComputeSettings()
    # Left out of every dump, so that no report, comparison or fingerprint holds a contact or a key.
    fetch: FetchSettings = Field(FetchSettings(), exclude=True)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        added = [method for plugin in self.in_use.added() for method in plugin.methods]
        method, known = self.stress.headline_method, [each.name for each in (*METHODS, *added)]
        if method not in known:
            raise ValueError(
                f"stress.headline_method cannot be '{method}'. {did_you_mean(method, known)[:-1]}"
            )
        models = [
            "auto",
            "top_down",
            "loan_classes",
            *(model.name for plugin in self.in_use.added() for model in plugin.path_models),
        ]
        if (model := self.cet1_paths.model) not in models:
            raise ValueError(f"cet1_paths.model cannot be '{model}'. {did_you_mean(model, models)[:-1]}")
        return self._in_order("first_quarter", "last_quarter")

    @property
    def in_use(self) -> Plugins:
        return Plugins(names=tuple(dict.fromkeys(self.plugins)))

    @property
    def caveats(self) -> str:
        """What every heading must add, each after a comma."""
        simulated = ", simulated data" if self.simulated else ""
        return f"{simulated}, as of {self.as_of}" if self.as_of else simulated

    @property
    def money_in_words(self) -> str:
        """Such as `millions of EUR`, or the unit alone where no currency is set."""
        return f"{self.money_unit} of {self.currency}" if self.currency else self.money_unit

    def amount(self, value: float) -> str:
        """Such as `EUR 1,250 million`."""
        unit, currency = self.money_unit, self.currency
        size = unit.removesuffix("s") if unit != "units" else "" if currency else "currency units"
        return " ".join(filter(None, (currency, number(value, money_digits([value])), size)))

    def section(self, kind: type[Section]) -> Section:
        if kind is Money:
            return Money(millions=_MILLION_IN[self.money_unit])
        if kind is Plugins:
            return self.in_use
        if issubclass(kind, StressPart):
            return kind(**self.stress.model_dump(include=set(kind.model_fields)))
        return next(value for _, value in self if isinstance(value, kind))

    def named(self, kind: type[Section]) -> list[tuple[str, Any]]:
        """The settings behind a section, by their dotted names."""
        derived: dict[type[Section], str | tuple[str, ...]] = {Money: "money_unit", Plugins: "plugins"}
        if issubclass(kind, StressPart):
            derived[kind] = tuple(f"stress.{name}" for name in kind.model_fields)
        prefix = derived.get(kind) or next(f"{name}." for name, value in self if isinstance(value, kind))
        return [each for each in flat(self.model_dump(mode="json")) if each[0].startswith(prefix)]


def _nested(field: FieldInfo) -> type[Section] | None:
    kinds = (field.annotation, *get_args(field.annotation))
    return next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Section)), None)


def sections(
    kind: type[Section] = Settings, path: str = ""
) -> Iterator[tuple[str, type[Section], dict[str, FieldInfo]]]:
    """Each table of the settings file: its dotted name, its class and its plain keys.
    A table that the user names has `<name>` in its path."""
    yield path, kind, {key: field for key, field in kind.model_fields.items() if not _nested(field)}
    for key, field in kind.model_fields.items():
        if nested := _nested(field):
            name = key if field.annotation is nested else f"{key}.<name>"
            yield from sections(nested, f"{path}.{name}".lstrip("."))


def _explain(error: Any) -> str:
    *parents, key = [str(part) for part in error["loc"]] or [""]
    name = ".".join([*parents, key])
    kind: type[Section] = Settings
    for parent in parents:
        kind = (_nested(kind.model_fields[parent]) if parent in kind.model_fields else None) or kind
    if error["type"] == "extra_forbidden":
        homes = [
            f"[{path}]" if path else "the top of the file" for path, _, keys in sections() if key in keys
        ]
        if homes and not closest(key, kind.model_fields, cutoff=0.8):
            return f"'{name}' is not a setting. '{key}' belongs under {' or '.join(homes)}."
        return f"'{name}' is not a setting. {did_you_mean(key, kind.model_fields)}"
    if error["type"] == "literal_error":
        choices = re.findall(r"'(.*?)'", error["ctx"]["expected"])
        return f"{name} cannot be {error['input']!r}. {did_you_mean(str(error['input']), choices)}"
    cause = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if isinstance(error["input"], dict):
        return f"[{name}]: {cause}." if name else f"{cause}."
    field = kind.model_fields.get(key)
    default = f" The default is {field.default}." if field and isinstance(field.default, int | float) else ""
    return f"{name} cannot be {error['input']!r}: {cause}.{default}"


def settings_text(path: Path) -> str:
    """The file's text, or none if there is no such file."""
    raw = path.read_bytes() if path.exists() else b""
    try:
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise StudyError(f"{path.name} is not UTF-8 text. Save it as UTF-8.") from None


def parse_settings(text: str, origin: str) -> Settings:
    try:
        return Settings.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        hint = (
            "Numbers take a decimal point, as in 7.5"
            if re.search(r"^[\w. ]+=\s*-?\d+,\d", text, re.MULTILINE)
            else 'Text and quarters need quotes, as in "2008Q1"'
        )
        raise StudyError(f"{origin}: {error}. {hint}.") from None
    except ValidationError as error:
        raise StudyError("\n".join(f"{origin}: {_explain(each)}" for each in error.errors())) from None


def load_settings(path: Path) -> Settings:
    """The settings in `path`, or the defaults if there is no such file."""
    return parse_settings(settings_text(path), path.name)


def flat(values: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested settings under their dotted names."""
    for key, value in values.items():
        yield from flat(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]
