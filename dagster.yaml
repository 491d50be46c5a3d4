# For `dagster dev` in this folder. The storages keep the history in the study, beside the command line's.
telemetry:
  enabled: false
nux:
  enabled: false
python_logs:
  python_log_level: INFO
concurrency:
  runs:
    max_concurrent_runs: 1
event_log_storage:
  module: stress_assets.orchestration.run_history
  class: EventLog
run_storage:
  module: stress_assets.orchestration.run_history
  class: RunLog
