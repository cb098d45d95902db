# Keithley 2400.
# `printed` holds the exchanges in print, for poverka's tests/instruments/test_printed_exchanges.py.
# As a stand-in it takes any level, and never reaches the voltage limit.
spec: "1.1"

printed:
  - source: a comment in a public driver, repository unknown
    exchanges:
      - q: "*IDN?"
        r: "KEITHLEY INSTRUMENTS INC.,MODEL 2400,1033388,C27   Feb  4 2004 14:58:04/A02  /K/H"
  - source: 2400 Series SourceMeter User's Manual, p. 18-68, which has the long form of the query
    exchanges:
      - {q: ":SENS:VOLT:PROT:TRIP?", r: "0"}

# Not printed: all the properties. Their headers are those of pymeasure's keithley2400.py.
devices:
  source:
    eom:
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - q: "*IDN?"
        r: "KEITHLEY INSTRUMENTS INC.,MODEL 2400,1033388,C27   Feb  4 2004 14:58:04/A02  /K/H"
      - {q: ":SENS:VOLT:PROT:TRIP?", r: "0"}
    properties:
      function:
        default: VOLT
        getter: {q: ":SOURCE:FUNCTION?", r: "{}"}
        setter: {q: ":SOURCE:FUNCTION {}"}
      range:
        default: 0.000105
        specs: {type: float}
        getter: {q: ":SOURCE:CURRENT:RANGE?", r: "{:+.6E}"}
        setter: {q: ":SOURCE:CURRENT:RANGE {}"}
      level:
        default: 0
        specs: {type: float}
        getter: {q: ":SOURCE:CURRENT?", r: "{:+.6E}"}
        setter: {q: ":SOURCE:CURRENT {}"}
      voltage_limit:
        default: 21
        specs: {type: float}
        getter: {q: ":SENSE:VOLTAGE:PROTECTION?", r: "{:+.6E}"}
        setter: {q: ":SENSE:VOLTAGE:PROTECTION {}"}
      output:
        default: 0
        getter: {q: "OUTPUT?", r: "{}"}
        setter: {q: "OUTPUT {}"}

resources:
  GPIB0::24::INSTR: {device: source}
