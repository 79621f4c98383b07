"""Exporters and importers: a package and an entry point for each model or format."""
