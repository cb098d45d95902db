"""Proving a bench before it verifies anything: `poverka doctor`."""
