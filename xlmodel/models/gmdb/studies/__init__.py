"""What is worked out beside the reserve and the capital."""
