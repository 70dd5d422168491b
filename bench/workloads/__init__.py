"""Documents and statements of our own, generated from fixed seeds."""
