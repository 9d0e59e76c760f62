"""From people's files to columns with roles and units. Knows no problem."""
