"""The community's cases: a module and an entry point for each family."""
