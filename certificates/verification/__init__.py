"""Lets anyone check a certificate, and lets `nonio audit` check all that are stored."""
