"""The results tables, each from the estimates of one study."""
