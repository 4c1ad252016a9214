"""Bytes to records and back, one module to a format. No database."""
