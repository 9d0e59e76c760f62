"""One module for each method, with its `Options` and its `solve`."""
