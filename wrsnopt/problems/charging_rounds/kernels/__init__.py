"""Compiled loops. They work on arrays that `algorithms` prepares."""
