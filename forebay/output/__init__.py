"""A result for people and spreadsheets: the HTML report and the tidy CSV."""
