# Druck PACE5000.
# `printed` holds the exchanges in print, for poverka's tests/instruments/test_printed_exchanges.py.
# K0472 is GE's "PACE Series SCPI Manual", issue 1.
# As a stand-in it shows one pressure, on an absolute range, and a vent is over at once.
spec: "1.1"

printed:
  - source: K0472, p. 4-50
    exchanges:
      - {q: "*IDN?", r: "*IDN GE Druck,Pace5000 User Interface,58784,01.05.04", digits: any}
  - source: K0472, p. 4-50
    given: [":UNIT:PRES MBAR"]
    exchanges:
      - {q: ":SENS:PRES?", r: ":SENS:PRES 1099.9993896", digits: any}
  - source: K0472, p. 4-17
    exchanges:
      - {q: ":OUTP:STAT?", r: ":OUTP:STAT 0"}
      - {q: ":OUTP:STAT 1", printed_as: ":OUTP:STAT ON"}
      - {q: ":OUTP:STAT?", r: ":OUTP:STAT 1"}
  - source: K0472, p. 4-23
    given: [':SENS:PRES:RANG "3.50barg"']
    exchanges:
      - {q: ":SENS:PRES:RANG?", r: ':SENS:PRES:RANG "3.50barg"'}
      - {q: ':SENS:PRES:RANG "4.50bara"'}
      - {q: ":SENS:PRES:RANG?", r: ':SENS:PRES:RANG "4.50bara"'}
  - source: K0472, p. 4-37
    exchanges:
      - {q: ":SOUR:PRES:LEV:IMM:AMPL 0.5", printed_as: ":SOUR:PRES 0.5"}
      - q: ":SOUR:PRES:LEV:IMM:AMPL?"
        printed_as: ":SOUR:PRES?"
        r: ":SOUR:PRES:LEV:IMM:AMPL 0.5000000"
  - source: K0472, pp. 4-38 and 4-39, without the repeats
    only: emulator
    exchanges:
      - {q: ":SOUR:PRES:LEV:IMM:AMPL:VENT?", r: ":SOUR:PRES:LEV:IMM:AMPL:VENT 0"}
      - {q: ":SOUR:PRES:LEV:IMM:AMPL:VENT 1"}
      - {q: ":SOUR:PRES:LEV:IMM:AMPL:VENT?", r: ":SOUR:PRES:LEV:IMM:AMPL:VENT 1"}
      - {q: ":SOUR:PRES:LEV:IMM:AMPL:VENT?", r: ":SOUR:PRES:LEV:IMM:AMPL:VENT 2"}
  - source: K0472, p. 4-40
    given: [':SOUR:PRES:RANG "3.50barg"']
    exchanges:
      - {q: ":SOUR:PRES:RANG?", r: ':SOUR:PRES:RANG "3.50barg"'}
      - {q: ':SOUR:PRES:RANG "4.50bara"'}
      - {q: ":SOUR:PRES:RANG?", r: ':SOUR:PRES:RANG "4.50bara"'}
  - source: K0472, p. 4-41
    exchanges:
      - {q: ":SOUR:PRES:SLEW 4"}
      - {q: ":SOUR:PRES:SLEW?", r: ":SOUR:PRES:SLEW 4.0000000"}
  - source: K0472, p. 4-42
    exchanges:
      - {q: ":SOUR:PRES:SLEW:MODE?", r: ":SOUR:PRES:SLEW:MODE MAX"}
      - {q: ":SOUR:PRES:SLEW:MODE LIN", printed_as: ":SOUR:PRES:SLEW:MODE linear"}
      - {q: ":SOUR:PRES:SLEW:MODE?", r: ":SOUR:PRES:SLEW:MODE LIN"}
  - source: K0472, p. 4-43
    given: [":SOUR:PRES:SLEW:OVER 0"]
    exchanges:
      - {q: ":SOUR:PRES:SLEW:OVER?", r: ":SOUR:PRES:SLEW:OVER:STAT 0"}
      - {q: ":SOUR:PRES:SLEW:OVER 1"}
      - {q: ":SOUR:PRES:SLEW:OVER?", r: ":SOUR:PRES:SLEW:OVER:STAT 1"}
  - source: K0472, p. 4-65
    given: [":UNIT:PRES MBAR"]
    exchanges:
      - {q: ":UNIT:PRES?", r: ":UNIT:PRES MBAR"}
      - {q: ":UNIT:PRES BAR", printed_as: ":UNIT:PRES bar"}
      - {q: ":UNIT:PRES?", r: ":UNIT:PRES BAR"}
  - source: K0472, pp. 4-74 and 4-75
    exchanges:
      - {q: ":GTL"}
      - {q: ":LOC"}

devices:
  pace:
    eom:
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: "*IDN GE Druck,Pace5000 User Interface,58784,01.05.04"}
      - {q: ":SENS:PRES?", r: ":SENS:PRES 1099.9993896"}
      - {q: ":SOUR:PRES:LEV:IMM:AMPL:VENT 1"}
      - {q: ":SOUR:PRES:LEV:IMM:AMPL:VENT?", r: ":SOUR:PRES:LEV:IMM:AMPL:VENT 2"}
      - {q: ":GTL"}
      - {q: ":LOC"}
    properties:
      unit:
        default: MBAR
        getter: {q: ":UNIT:PRES?", r: ":UNIT:PRES {}"}
        setter: {q: ":UNIT:PRES {}"}
      sensed_range:
        default: '"4.50bara"'
        getter: {q: ":SENS:PRES:RANG?", r: ":SENS:PRES:RANG {}"}
        setter: {q: ":SENS:PRES:RANG {}"}
      controlled_range:
        default: '"4.50bara"'
        getter: {q: ":SOUR:PRES:RANG?", r: ":SOUR:PRES:RANG {}"}
        setter: {q: ":SOUR:PRES:RANG {}"}
      set_point:
        default: 0
        specs: {type: float}
        getter: {q: ":SOUR:PRES:LEV:IMM:AMPL?", r: ":SOUR:PRES:LEV:IMM:AMPL {:.7f}"}
        setter: {q: ":SOUR:PRES:LEV:IMM:AMPL {}"}
      slew:
        default: 100
        specs: {type: float}
        getter: {q: ":SOUR:PRES:SLEW?", r: ":SOUR:PRES:SLEW {:.7f}"}
        setter: {q: ":SOUR:PRES:SLEW {}"}
      slew_mode:
        default: MAX
        getter: {q: ":SOUR:PRES:SLEW:MODE?", r: ":SOUR:PRES:SLEW:MODE {}"}
        setter: {q: ":SOUR:PRES:SLEW:MODE {}"}
      overshoot:
        default: 1
        getter: {q: ":SOUR:PRES:SLEW:OVER?", r: ":SOUR:PRES:SLEW:OVER:STAT {}"}
        setter: {q: ":SOUR:PRES:SLEW:OVER {}"}
      control:
        default: 0
        getter: {q: ":OUTP:STAT?", r: ":OUTP:STAT {}"}
        setter: {q: ":OUTP:STAT {}"}

resources:
  GPIB0::16::INSTR: {device: pace}
