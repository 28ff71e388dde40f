"""From model points and rate tables to the book that the kernels value."""
