"""The one description of the results sheets, which the file and the live back ends both draw."""
