"""Benchmarks, each beside a peer in the same run: `make bench`. See README.md here."""
