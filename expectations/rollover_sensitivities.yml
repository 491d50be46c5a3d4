name: rollover_sensitivities
meta:
  extends: addon_sensitivities
expectations: []
