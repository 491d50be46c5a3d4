name: share_alarms
meta:
  evidence:
    new_is_an_alarm: alarm OR NOT is_new
    alarm_is_a_fall: NOT alarm OR relative_return_pct < 0
expectations:
  - type: expect_column_values_to_be_in_set
    kwargs: {column: new_is_an_alarm, value_set: [true]}
    meta: {rule: new_without_alarm, action: stop, show: is_new}
    description: Only an alarm can be new.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: alarm_is_a_fall, value_set: [true]}
    meta: {rule: alarm_without_fall, action: stop, show: relative_return_pct}
    description: An alarm needs a fall against the median bank.
