"""Tables from CSV files, workbooks and pastes, as people really save them."""
