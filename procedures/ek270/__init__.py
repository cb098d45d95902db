"""ЕК270 gas volume correctors, by МП 1912/1-311229-2023 with amendment 2."""
