"""Which banks fall short when the market does, in `systemic_shortfall`, and whether that predicted their
losses, in `shortfall_regressions`."""

from stress_assets.aliases import former_names

__getattr__ = former_names(__name__)
