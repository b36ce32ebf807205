"""Stores files under their hash, and holds uploads until their preview is confirmed."""
