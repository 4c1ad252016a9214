"""The forces on a satellite, one to a module. ``engine.standards`` lists those in use."""
