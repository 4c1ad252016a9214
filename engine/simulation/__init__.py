"""Simulated ranges, for the demo and for tests."""
