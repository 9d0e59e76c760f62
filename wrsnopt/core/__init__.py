"""What every problem and method builds on. Knows no problem, solver or file format."""
