"""Writing tables as workbooks and CSV files."""
