"""The commands, each a function named for it: `load_command` is `relxml load`."""
