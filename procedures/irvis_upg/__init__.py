"""ИРВИС-УПГ-М gas-dynamic verification rigs, by МП 0445-13-2016."""
