"""The built-in functions, a file per family."""
