"""Normal points from full-rate shots (report, section 3.3), in NumPy alone."""
