"""УПРА verification rigs, by МП 1721-13-2024."""
