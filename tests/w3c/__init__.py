"""A runner for the W3C XQuery and XQuery Update test suites. Try `python -m tests.w3c --help`."""
