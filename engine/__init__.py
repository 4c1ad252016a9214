"""Computation on arrays: no database, no users' files, no printing."""
