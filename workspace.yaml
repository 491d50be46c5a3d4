# `dagster dev` loads the study named by BANKSTRESS_STUDY, else the demo, which it writes to ./demo.
load_from:
  - python_module:
      module_name: stress_assets.definitions
      attribute: from_environment
      location_name: bankstress
