"""Which banks fall short when the market does, in `systemic_shortfall`, and whether that predicted their
losses, in `shortfall_regressions`."""
