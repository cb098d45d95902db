"""СПУ-5 verification rigs, by МП 1734-13-2025."""
