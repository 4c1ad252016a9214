"""One module to a schema revision."""
