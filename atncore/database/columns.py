"""What the writer of SQL and the reader of CSV files both know of tables and columns."""

# The type of a CSV file's column in which most cells are numbers, but not all.
MIXED = "MIXED TEXT"


def quoted(name: str) -> str:
    """A table's or a column's name, for SQL."""
    return '"' + name.replace('"', '""') + '"'
