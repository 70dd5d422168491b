"""Evaluation of queries."""
