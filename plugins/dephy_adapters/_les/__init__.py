"""What the exporters to large-eddy models share: the options, the grid and the conversion."""
