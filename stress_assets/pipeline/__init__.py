"""How tables are computed, without any orchestrator.

A recipe declares a table's function and sources. `freshness` and `standing` tell what is stale, `updating`
plans a run from that, and the `publisher` computes, validates and writes one table.
"""
