"""Queries and edits on XML files, by projection and merge."""
