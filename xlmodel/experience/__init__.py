"""From data to tables: exposure, crude rates, survival curves, smoothing and credibility."""
