"""Codes, decoders and demappers."""
