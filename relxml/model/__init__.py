"""The XQuery data model: atomic values, nodes, maps, arrays and functions."""
