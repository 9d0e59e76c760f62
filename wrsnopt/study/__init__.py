"""Studies: instances × runs × seeds in worker processes, and their report."""
