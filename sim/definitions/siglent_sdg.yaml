# Siglent SDG.
# `printed` holds the exchanges in print, for poverka's tests/instruments/test_printed_exchanges.py.
# PG02 is Siglent's programming guide PG02-E05B, at second hand: its examples and their pages are
# as quoted in little-did-I-know/SCPI-Instrument-Control, tests/wire_forms.py.
# MagAOX is another driver's tests: magao-x/MagAOX, siglentSDG_test.cpp at commit 22003e8.
# A pyvisa-sim reply can follow only one setting. So as a stand-in, on channel 1 and at the default
# levels, it takes a square wave of any frequency, but only a burst of 1 pulse at 1000 Hz.
spec: "1.1"

printed:
  - source: a session with an SDG1025 in a public README, repository unknown
    only: definition  # the emulator is of the X series
    exchanges:
      - {q: "*IDN?", r: "*IDN SDG,SDG1025,SDG10GA1234567,1.01.01.39R5,04-00-00-30-28"}
  - source: PG02, pp. 27 and 28
    exchanges:
      - {q: "C1:OUTP ON"}
      - {q: "C1:OUTP?", r: "C1:OUTP ON,LOAD,HZ,PLRT,NOR"}
      - {q: "C1:OUTP LOAD,HZ", printed_as: "C1:OUTP LOAD,50"}
      - {q: "C1:OUTP PLRT,NOR"}
  - source: PG02, p. 31
    exchanges:
      - {q: "C1:BSWV AMP,3"}
  - source: PG02, pp. 59 and 60
    exchanges:
      - {q: "C1:BTWV STATE,ON"}
  - source: MagAOX, "Parsing the OUTP? response", as the reply to another query
    only: emulator
    given: ["C1:BSWV FRQ,10", "C1:BSWV AMP,2"]
    exchanges:
      - q: "C1:BSWV?"
        r: "C1:BSWV WVTP,SINE,FRQ,10HZ,PERI,0.1S,AMP,2V,AMPVRMS,0.707Vrms,OFST,0V,HLEV,1V,\
          LLEV,-1V,PHSE,0"
  - source: MagAOX, "Parsing the BTWV? response"
    only: emulator
    exchanges:
      - {q: "C1:BTWV?", r: "C1:BTWV STATE,OFF"}
  - source: MagAOX, "Parsing the BTWV? response"
    only: emulator
    given: ["C1:BTWV STATE,ON"]
    exchanges:
      - q: "C1:BTWV?"
        r: "C1:BTWV STATE,ON,PRD,0.01S,STPS,0,TRSR,INT,TRMD,OFF,TIME,1,DLAY,5.21035e-07S,\
          GATE_NCYC,NCYC,CARR,WVTP,SINE,FRQ,1000HZ,AMP,4V,AMPVRMS,1.414Vrms,OFST,0V,PHSE,0"

# Not printed: the settings that are not above. The two long replies have the layout above, with
# the driver's set-up; a real generator ends its reply at STATE,OFF.
devices:
  sdg:
    eom:
      USB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: "*IDN SDG,SDG1025,SDG10GA1234567,1.01.01.39R5,04-00-00-30-28"}
      - {q: "C1:OUTP LOAD,HZ"}
      - {q: "C1:OUTP PLRT,NOR"}
      - {q: "C1:BSWV WVTP,PULSE"}
      - {q: "C1:BSWV WVTP,SQUARE"}
      - {q: "C1:BSWV AMP,3"}
      - {q: "C1:BSWV OFST,1.5"}
      - {q: "C1:BSWV DUTY,50"}
      - {q: "C1:BTWV TRSR,MAN"}
      - {q: "C1:BTWV GATE_NCYC,NCYC"}
      - {q: "C1:BTWV TIME,1"}
      - {q: "C1:BTWV MTRIG"}
    properties:
      output:
        default: "OFF"
        specs: {type: str, valid: ["ON", "OFF"]}
        getter: {q: "C1:OUTP?", r: "C1:OUTP {},LOAD,HZ,PLRT,NOR"}
        setter: {q: "C1:OUTP {}"}
      frequency:
        default: 1000
        getter:
          q: "C1:BSWV?"
          r: "C1:BSWV WVTP,SQUARE,FRQ,{}HZ,PERI,0.001S,AMP,3V,AMPVRMS,1.5Vrms,OFST,1.5V,HLEV,3V,\
            LLEV,0V,PHSE,0,DUTY,50"
        setter: {q: "C1:BSWV FRQ,{}"}
      burst:
        default: "OFF"
        getter:
          q: "C1:BTWV?"
          r: "C1:BTWV STATE,{},PRD,0.01S,STPS,0,TRSR,MAN,TRMD,OFF,TIME,1,DLAY,5.21035e-07S,\
            GATE_NCYC,NCYC,CARR,WVTP,PULSE,FRQ,1000HZ,AMP,3V,AMPVRMS,1.5Vrms,OFST,1.5V,DUTY,50"
        setter: {q: "C1:BTWV STATE,{}"}

resources:
  USB0::0xF4ED::0xEE3A::SDG10GA1234567::INSTR: {device: sdg}
