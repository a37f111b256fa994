"""Reading CSV files, workbooks and data frames as sheets of uninterpreted cells."""
