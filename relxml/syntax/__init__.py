"""Query text to a checked syntax tree."""
