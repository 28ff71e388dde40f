"""What a gmdb workbook holds: its settings, inputs and outputs."""
