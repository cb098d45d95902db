"""What a laboratory writes down: its stations, its register, passports and procedures."""
