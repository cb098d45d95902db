# A Fluke 1502A in half duplex. Pages are those of the 1502A User's Guide.
spec: "1.1"
devices:
  fluke_1502a:
    eom:
      ASRL INSTR: { q: "\r", r: "\r\n" }
    dialogues:
      # Page 33.
      - q: "*IDN?"
        r: "HART,1502A,6A1202,1.10"
      # Page 28 prints the layout, t:_nnnn.nnn_u with spaces in front; the number is ours.
      - q: "t"
        r: "t:   25.000 C"
      # A sibling's manual: the 1504 User's Guide, page 30.
      - q: "sa=0"
      # Another program's driver: geocryology/GeoCryoLabPy, equipment/Fluke1502A.py.
      - q: "u=c"
resources:
  ASRL1::INSTR:
    device: fluke_1502a
