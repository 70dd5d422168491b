"""Documents as pre/size/level pages in SQLite."""
