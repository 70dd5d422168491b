"""The axes as range queries, and the value index: how sets of nodes are found."""
