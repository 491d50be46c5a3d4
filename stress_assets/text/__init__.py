"""Quarters, counts and lists as text."""
