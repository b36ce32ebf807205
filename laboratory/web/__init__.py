"""This package holds what the pages of every app share.

Access by role, forms, lists, exports, downloads, language and middleware belong here.
"""
