"""Checking, repacking and copying a database."""
