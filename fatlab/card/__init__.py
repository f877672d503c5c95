"""The material card: its record, its schema, loading one, and its response to a strain."""
