"""XML text in and out: parsing into callbacks, and the serialization methods."""
