"""What happens to every asset, once: planning, reading, validating, publishing and describing."""
