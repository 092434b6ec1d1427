"""Text, Excel and R files, and the workbook's data sets."""
