"""Our own documents, tables, figures and maps. Knows no problem."""
