"""What the API of every app shares: authentication, paging, errors and the schema."""
