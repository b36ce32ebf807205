"""Serves the pages that customers see, and writes the weekly reminders.

It has no records of its own, and shows those of the other apps.
"""

import metrology.aliases  # noqa: F401 - it keeps this package's former names working
