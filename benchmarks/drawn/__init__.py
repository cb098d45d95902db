"""Verify units and benches drawn over all that the methodologies allow.

See docs/metrologist/verdicts.md.

The drawers take their figures from the methodologies, and import nothing of the code under test.

What is drawn:

- The bench: a shipped station, automated or typed. The standards' errors run from a tenth to a
  third of the unit's limit, or up to what the methodology lists. A thermometer's readout may have
  an error of its own, and its probe corrections. Each standard is off by up to 0.95 of its
  certified error; the rest is left to the model's noise.
- The room: anywhere inside the limits, less the day's swing and its instruments' errors. SPU-5 and
  UPRA get 15 % humidity or more, and one SPU-5 in twenty an atmosphere under 95 kPa.
- The passport: modification or class, ranges, optional sensors, 2 to 14 nozzles, and a Daniel's
  use, method, characteristic, liquid and prover. See each procedure's drawer.

A sound unit has all its errors at once, each inside its limit by at least the band of
`benchmarks.traits`, worked out for the drawn standards. A third lie exactly there, and half of
the bad units' errors lie exactly one band beyond. These add to that band:

- A zeroed gauge's error at zero counts twice.
- The EK270's conversion takes the errors of pressure and temperature with a bound of their effect
  on K. A sound unit's are scaled down until together they meet this limit too.
- A flow range takes the room's effect on a nozzle, and the drop along the line.
- A leak takes the change of pressure that it makes itself. A volume is kept small enough for the
  rig's own sensors to show the permitted leak: a larger one has no clearly sound rig.
- A scatter follows the law of χ², but for 1 time in 100,000. A sound Daniel meter's also keeps δ
  within its limit, and a loop that leaves no room for that is drawn again.

Other flaws are lost pulses, a nozzle's uncertainty, a coarse sensor or budget, and a bent
characteristic.

A sound unit must end `fit`. Where the drawer foretells that its files or its room can give no
verdict, it must be refused in words that name the cause; a low atmosphere shows only on the
barometer, so that run ends `incomplete` after its documents. A bad unit must end `unfit` or
`incomplete`, at any clause, and none is drawn that would be refused. The exit code is 1 after
anything else, and each such case prints the `--only` command that repeats it.
"""
