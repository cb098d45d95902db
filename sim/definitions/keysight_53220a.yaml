# Keysight 53220A.
# `printed` holds the exchanges in print, for poverka's tests/instruments/test_printed_exchanges.py.
# As a stand-in it shows one frequency on input 1, and a measurement is over at once.
spec: "1.1"

printed:
  - source: a session in the docstring of fastruments.Keysight53220A, another driver
    exchanges:
      - q: "*IDN?"
        r: "Agilent Technologies,53220A,MY63260252,03.02-1924.2831-3.15-4.16-127-159-35"
  - source: Keysight 53220A/53230A Programmer's Reference, p. 176
    exchanges:
      - {q: "FORM:DATA REAL,64"}
      - {q: "FORM:DATA?", r: "REAL,64"}
  - source: the same page, which gives the other format as syntax and reply
    exchanges:
      - {q: "FORM:DATA ASC,15"}
      - {q: "FORM:DATA?", r: "ASC,15"}
  - source: Keysight 53220A/53230A User's Guide, p. 255, with one reading for its hundred
    given: ["FORM:DATA ASC,15"]
    exchanges:
      - {q: "CONF:FREQ 1000,(@1)", printed_as: "CONF:FREQ 500E3, 1E-6, (@1)"}
      - {q: "INIT:IMM"}
      - {q: "FETC?", r: "+4.999962418998650E+005", digits: any}

# Not printed: *CLS, *OPC and *ESR?, which follow IEEE 488.2; the properties but the format.
devices:
  counter:
    eom:
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - q: "*IDN?"
        r: "Agilent Technologies,53220A,MY63260252,03.02-1924.2831-3.15-4.16-127-159-35"
      - {q: "INIT:IMM"}
      - {q: "FETC?", r: "+4.999962418998650E+005"}
      - {q: "CONF:FREQ 1000,(@1)"}
      - {q: "*CLS"}
      - {q: "*OPC"}
      - {q: "*ESR?", r: "+1"}
    properties:
      format:
        default: ASC,15
        getter: {q: "FORM:DATA?", r: "{}"}
        setter: {q: "FORM:DATA {}"}
      impedance:
        default: 1000000
        specs: {type: float}
        getter: {q: "INP1:IMP?", r: "{:+.8E}"}
        setter: {q: "INP1:IMP {}"}
      range:
        default: 5
        specs: {type: float}
        getter: {q: "INP1:RANG?", r: "{:+.8E}"}
        setter: {q: "INP1:RANG {}"}
      coupling:
        default: AC
        getter: {q: "INP1:COUP?", r: "{}"}
        setter: {q: "INP1:COUP {}"}
      threshold:
        default: 0
        specs: {type: float}
        getter: {q: "INP1:LEV?", r: "{:+.8E}"}
        setter: {q: "INP1:LEV {}"}
      gate:
        default: 0.1
        specs: {type: float}
        getter: {q: "SENS:FREQ:GATE:TIME?", r: "{:+.8E}"}
        setter: {q: "SENS:FREQ:GATE:TIME {}"}
      timeout:
        default: 1
        specs: {type: float}
        getter: {q: "SYST:TIM?", r: "{:+.8E}"}
        setter: {q: "SYST:TIM {}"}

resources:
  GPIB0::3::INSTR: {device: counter}
