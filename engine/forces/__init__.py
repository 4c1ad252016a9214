"""The forces on a satellite, one to a module. ``engine.catalogue`` lists them."""
