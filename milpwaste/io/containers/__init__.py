"""The kinds of file that hold tables: CSV, JSON, workbooks and maps."""
