"""The simulated benches: their physics and the emulators of their instruments."""
