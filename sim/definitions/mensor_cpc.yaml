# Mensor CPC6000 and CPC6050.
# `printed` holds the exchanges in print, for poverka's tests/instruments/test_printed_exchanges.py.
# As a stand-in it shows one pressure on channel A, and confirms any mode.
spec: "1.1"

printed:
  - source: CPC6050 operating instructions, p. 74, as the pattern <sp>+n.nnnnnE+nn
    given: ["Chan A", "Units 22"]
    exchanges:
      - {q: "A?", r: " +1.00000E+01", digits: any}

# A reply begins with a space (p. 73), which pyvisa-sim strips from `r`. So every reply is a
# property: the space is in its value, or comes from {0!s:1.0}.
# Not printed: all but A?. The replies are those that two other drivers expect, which are
# stevenlowery011/pymensor (pymensor/gpib.py) and j-h-fern/GasLabApp (Cpc6050Client.cs).
devices:
  cpc:
    eom:
      GPIB INSTR: {q: "\r", r: "\r\n"}
    dialogues:
      - {q: "Units 22"}
      - {q: "Measure"}
      - {q: "Control"}
      - {q: "Vent"}
    properties:
      pressure: {default: " +1.00000E+01", getter: {q: "A?", r: "{}"}}
      identity: {default: " MENSOR, 600,610189,0.1.5", getter: {q: "Id?", r: "{}"}}
      error: {default: " NO ERRORS", getter: {q: "Error?", r: "{}"}}
      unit: {default: " kPa", getter: {q: "Units?", r: "{}"}}
      controlling: {default: " YES", getter: {q: "Control?", r: "{}"}}
      venting: {default: " YES", getter: {q: "Vent?", r: "{}"}}
      channel:
        default: A
        getter: {q: "Chan?", r: "{0!s:1.0}{0}"}
        setter: {q: "Chan {}"}
      pressure_type:
        default: Absolute
        getter: {q: "Ptype?", r: "{0!s:1.0}{0}"}
        setter: {q: "Ptype {}"}
      set_point:
        default: 0
        specs: {type: float}
        getter: {q: "Setpt?", r: "{0!s:1.0}{0:+.5E}"}
        setter: {q: "Setpt {}"}

resources:
  GPIB0::1::INSTR: {device: cpc}
