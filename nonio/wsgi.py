"""The entry point for a WSGI server."""

import os

from django.core.wsgi import get_wsgi_application

from nonio.upgrading import check_database

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "nonio.settings")

application = get_wsgi_application()
check_database()  # another WSGI server starts here, without `nonio serve`
