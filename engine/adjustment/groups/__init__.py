"""The kinds of parameter in a solution, one to a module."""
