"""One model for each kind of workbook: its inputs, its outputs, and how they are joined."""
