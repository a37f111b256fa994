"""One reader for tables as planners save them: CSV files, workbooks and data frames."""
