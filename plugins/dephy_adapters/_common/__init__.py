"""What the adapters of column and large-eddy models share."""
