"""The pending update list: primitives, their checks, and applying them."""
