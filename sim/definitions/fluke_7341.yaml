# A Fluke 7341 in half duplex. Its own manual was not to be had. The sources are another program's
# tests for this model (pymeasure/pymeasure, tests/instruments/fluke/test_fluke7341.py) and the
# User's Guides of its siblings.
spec: "1.1"
devices:
  fluke_7341:
    eom:
      ASRL INSTR: { q: "\r", r: "\r\n" }
    dialogues:
      # 7381, page 45.
      - q: "sa=0"
      # PyMeasure.
      - q: "*ver"
        r: "ver.7341,1.00"
      # PyMeasure; 7037, page 47.
      - q: "u=c"
      # PyMeasure. The 7037's page 47 has "u: c".
      - q: "u"
        r: "u: C"
      # PyMeasure sends "s=150", and the 7380's page 49 has "s=150.0".
      - q: "s=150.00"
      # PyMeasure; 7037, page 47.
      - q: "s"
        r: "set: 150.00 C"
      # PyMeasure; 7037, page 47.
      - q: "t"
        r: "t: 55.69 C"
resources:
  ASRL1::INSTR:
    device: fluke_7341
