"""The shell: a `Session` runs what the prompt or a script hands to it."""
