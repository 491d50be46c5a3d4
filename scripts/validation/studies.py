"""The real studies, and copies of them under other settings."""

from tests.driver import Driver
from tests.shared_data import copy_study


def finished(name, folder):
    study = Driver(copy_study(name, folder / name))
    study("run")
    return study


def variant(study, name, settings, *options):
    return study.under(settings, study.root.with_name(f"{study.root.name}-{name}"), *options)
