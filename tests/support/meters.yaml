spec: "1.0"
devices:
  steady:
    eom: &eom
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - &identity {q: "*IDN?", r: "EXAMPLE,DMM-1,42,1.0"}
      - {q: "CONF?", r: '"VOLT:AC +1.000000E+02,+1.000000E-04"'}
      - {q: "READ?", r: "+1.00000830E+02"}
  overloaded:
    eom: *eom
    dialogues:
      - *identity
      - {q: "CONF?", r: '"VOLT:AC +1.000000E+02,+1.000000E-04"'}
      - {q: "READ?", r: "+9.90000000E+37"}
  silent:
    eom: *eom
    dialogues: [*identity]
  direct:
    eom: *eom
    dialogues:
      - *identity
      - {q: "CONF?", r: '"VOLT +1.000000E+02,+1.000000E-04"'}
      - {q: "READ?", r: "+1.00000830E+02"}
resources:
  GPIB0::1::INSTR: {device: steady}
  GPIB0::2::INSTR: {device: silent}
  GPIB0::3::INSTR: {device: direct}
  GPIB0::4::INSTR: {device: overloaded}
