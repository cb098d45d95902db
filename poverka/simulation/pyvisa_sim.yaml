# pyvisa-sim needs a definitions file. Its devices are the emulators, added as they are attached.
spec: "1.1"
devices: {}
resources: {}
