"""Parsed documents into rows."""
