"""The material card: its record, its schema, loading it, choosing a fit, and its response."""
