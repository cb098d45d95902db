# Yokogawa GS200.
# `printed` holds the exchanges in print, for poverka's tests/instruments/test_printed_exchanges.py.
# As a stand-in it takes any level.
spec: "1.1"

printed:
  - source: a session quoted in a public script, repository unknown
    exchanges:
      - {q: "*IDN?", r: "YOKOGAWA,GS210,91T810991,2.02"}
  - source: IM GS210-01EN, p. 13-12
    exchanges:
      - {q: "SOUR:PROT:VOLT 14", printed_as: ":SOUR:PROT:VOLT 14"}
  - source: IM GS210-01EN, p. 13-12, where this is the reply for the greatest limit
    given: ["SOUR:PROT:VOLT 30"]
    exchanges:
      - {q: "SOUR:PROT:VOLT?", printed_as: ":SOUR:PROT:VOLT?", r: "+30E+0"}

# Not printed: the properties other than the limit. Their headers are those of pymeasure's
# yokogawags200.py.
devices:
  source:
    eom:
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: "YOKOGAWA,GS210,91T810991,2.02"}
    properties:
      voltage_limit:
        default: 30
        specs: {type: float}
        getter: {q: "SOUR:PROT:VOLT?", r: "{:+g}E+0"}
        setter: {q: "SOUR:PROT:VOLT {}"}
      function:
        default: VOLT
        getter: {q: ":SOUR:FUNC?", r: "{}"}
        setter: {q: ":SOUR:FUNC {}"}
      range:
        default: 0.001
        specs: {type: float}
        getter: {q: "SOUR:RANG?", r: "{:+.6E}"}
        setter: {q: "SOUR:RANG {}"}
      level:
        default: 0
        specs: {type: float}
        getter: {q: "SOUR:LEV?", r: "{:+.6E}"}
        setter: {q: "SOUR:LEV {}"}
      output:
        default: 0
        getter: {q: "OUTP:STAT?", r: "{}"}
        setter: {q: "OUTP:STAT {}"}

resources:
  GPIB0::2::INSTR: {device: source}
