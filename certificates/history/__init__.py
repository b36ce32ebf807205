"""What several certificates show together: an instrument's history, and a chain of traceability."""
