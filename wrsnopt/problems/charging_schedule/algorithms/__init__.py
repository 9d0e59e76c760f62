"""The work behind the methods."""
