name: market_moves
meta:
  evidence:
    alarms_are_dated: (alarm_days > 0) = (last_alarm_on IS NOT NULL)
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: alarms_are_dated, value_set: [true]}
    meta: {rule: alarm_without_date, action: stop, show: alarm_days}
    description: A bank has the day of a last alarm exactly when it has had one.
