"""What the results come to, in sentences, which the page, the briefing and the terminal share."""
