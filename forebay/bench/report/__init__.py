"""From the records to means, tables and a plot."""
