"""What a workbook may hold, and what its results show."""
