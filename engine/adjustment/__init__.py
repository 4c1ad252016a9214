"""Least squares: the fit of an arc, the matrices of its passes, and their recombination."""
