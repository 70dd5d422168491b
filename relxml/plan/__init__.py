"""Planning: syntax trees become chains of set operations, by rules that know no database."""
