"""The pages and the reminders that customers see. It has no records of its own."""

import metrology.aliases  # noqa: F401 - it keeps this package's former names working
