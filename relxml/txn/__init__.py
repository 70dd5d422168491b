"""Transactions and predicate locks."""
