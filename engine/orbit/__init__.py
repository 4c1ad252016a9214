"""Orbits: Everhart's integrator, and a first orbit from ranges alone."""
