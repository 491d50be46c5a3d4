"""Tables out of the warehouse: a workbook with a data dictionary, or CSV or Parquet files.

`exporting` chooses the tables and files, `rows` reads the tables, and `writers` and `workbook` know the
formats. A workbook opens with the report's `summary`.
"""

from stress_assets.export.exporting import Exported, export

__all__ = ["Exported", "export"]
