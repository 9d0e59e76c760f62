"""The nouns: instances, problems, methods, results, verdicts and errors."""
