"""Reads tables and documents, projects coordinates, saves figures. Knows no problem."""
