"""Rewrites of the syntax tree, and paths to SQL."""
