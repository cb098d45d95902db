"""The procedures, one package per methodology."""
