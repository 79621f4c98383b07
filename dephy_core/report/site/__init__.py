"""The static web site of `dephy report`."""
