"""Recipes for samples: small frozen dataclasses that wrap one another."""
