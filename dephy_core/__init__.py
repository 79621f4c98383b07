"""The implementation of dephy. Programs and plugins import `dephy`, the public API."""
