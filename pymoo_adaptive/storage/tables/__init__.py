"""Tables of points that users bring: DataFrames, CSV files and journals."""
