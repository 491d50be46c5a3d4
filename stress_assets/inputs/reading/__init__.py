"""The one reader of files: bytes to sheets of text, sheets to blocks with a header, cells to values."""
