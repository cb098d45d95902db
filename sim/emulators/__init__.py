"""One module per driver, of the same name; the emulator of class `X` is `XEmulator`."""
