"""From a grid to a table: its header, the meaning and unit of each column, and the rows that count."""
