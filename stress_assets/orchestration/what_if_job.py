"""`bankstress what-if` as a job, whose configuration has the settings' own names and types."""

import os
from datetime import date
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin
from urllib.parse import quote

import dagster as dg

from stress_assets import report, variants
from stress_assets.models.section import Section
from stress_assets.orchestration import runner, steps
from stress_assets.setting_texts import meaning
from stress_assets.settings import Settings, flat
from stress_assets.study import VARIANTS, Study


def _config_type(kind: Any, name: str) -> Any:
    origin, parts = get_origin(kind), [each for each in get_args(kind) if each is not NoneType]
    if origin is Annotated or (origin in (Union, UnionType) and len(parts) == 1):
        return _config_type(parts[0], name)
    if origin is Literal and all(isinstance(each, str) for each in parts):
        return dg.Enum(name, [dg.EnumValue(each) for each in parts])
    if isinstance(kind, type) and issubclass(kind, Section):
        return {
            key: dg.Field(
                _config_type(field.annotation, f"{name}.{key}"),
                is_required=False,
                description=meaning(kind, key) or None,
            )
            for key, field in kind.model_fields.items()
            if not field.exclude
        }
    return kind if kind in (bool, int, float, str) else str if kind is date else dg.Any


def what_if_job(study: Study) -> dg.JobDefinition:
    schema = {
        "name": dg.Field(str, default_value="what-if", description="The variant's folder in variants/."),
        "settings": dg.Field(
            _config_type(Settings, "settings"), is_required=True, description="Those to change."
        ),
    }

    @dg.op(config_schema=schema, out=dg.Out(dg.Nothing))
    def run_variant(context: dg.OpExecutionContext) -> None:
        name = context.op_config["name"]
        with steps.failing_plainly():
            changes = dict(flat(context.op_config["settings"]))
            written = runner.run(variants.prepare(Study.open(study.root), name, changes)).reports
        links: dict[str, Any] = {"file": dg.MetadataValue.path(written[-1])} if written else {}
        if written and (address := os.environ.get(report.ADDRESS_VARIABLE)):
            links["report"] = dg.MetadataValue.url(f"{address}{VARIANTS}/{quote(name)}/{written[-1].name}")
        context.add_output_metadata(links)

    @dg.job(executor_def=dg.in_process_executor)
    def what_if() -> None:
        """Run the study under other settings, as a variant with its own report. The study stays as it is."""
        run_variant()

    return what_if
