"""What all benchmarks share: documents, the BaseX peer, clocks and the record of figures."""
