"""relxml: an embedded XML database."""
