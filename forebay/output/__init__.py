"""A result for people and spreadsheets: the HTML report, the tidy CSV and the workbook."""
