"""An input on its way: read and checked by the run's helper process, while the run writes the one before."""

from concurrent.futures import wait
from functools import partial

from stress_assets.errors import StudyError
from stress_assets.pipeline.batches import input_batch
from stress_assets.pipeline.freshness import Freshness
from stress_assets.pipeline.recipes import Recipe
from stress_assets.pipeline.tasks import Frames
from stress_assets.resources.compute import Workers
from stress_assets.resources.gate import Gate
from stress_assets.resources.warehouse import Batch


def _read(recipe: Recipe, upstream: Frames, freshness: Freshness) -> Batch | None:
    try:
        return input_batch(recipe, upstream, freshness, Gate())
    except (StudyError, OSError):
        # It fails again in its own turn, where the failure belongs.
        return None


class Reading:
    """It starts as it is made."""

    def __init__(self, recipe: Recipe, upstream: Frames, freshness: Freshness, helper: Workers) -> None:
        self.recipe, self._helper = recipe, helper
        without_memo = Freshness(freshness.study, freshness.ledger)
        self._future = helper.start(partial(_read, recipe, upstream, without_memo))

    def ends_within(self, seconds: float) -> bool:
        return bool(wait([self._future], seconds).done)

    def batch(self, freshness: Freshness) -> Batch | None:
        """Unless it failed, or the files or the other inputs have changed since."""
        batch = self._helper.finish(self._future)
        return batch if batch and batch.publications[0].sources == freshness.sources(self.recipe) else None
