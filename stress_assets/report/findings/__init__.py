"""What the results come to, in sentences. The page, the briefing, the workbook and the terminal share them."""
