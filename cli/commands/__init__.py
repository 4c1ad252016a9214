"""The commands, one to a module. Each imports its job only when it runs, so that help and queries stay quick."""
