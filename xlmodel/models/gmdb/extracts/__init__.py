"""Model points built from administration extracts."""
