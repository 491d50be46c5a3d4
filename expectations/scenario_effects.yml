name: scenario_effects
meta:
  evidence:
    idle: "'In ' || scenario || ': ' || series_without_effect || '.'"
    unanswered: "scenario || ' from ' || quarter || ': ' || lacks"
expectations:
  - type: expect_column_values_to_be_null
    kwargs: {column: unanswered}
    meta: {rule: no_bank_has_a_path, action: warn, quote: true}
    description: A scenario gives no bank a path.
  - type: expect_column_values_to_be_null
    kwargs: {column: idle}
    meta: {rule: series_without_effect, action: warn, quote: true}
    description: Some series of a scenario move no bank's capital, since no model of this study responds to them.
