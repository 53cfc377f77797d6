meta:
  id: wide
  title: Records of 200 columns, as 25 channels of 8 numbers
  endian: le
seq:
  - {id: magic, contents: WIDE}
  - {id: samples, type: sample, repeat: eos}
types:
  sample:
    seq:
      - {id: channel1, type: channel}
      - {id: channel2, type: channel}
      - {id: channel3, type: channel}
      - {id: channel4, type: channel}
      - {id: channel5, type: channel}
      - {id: channel6, type: channel}
      - {id: channel7, type: channel}
      - {id: channel8, type: channel}
      - {id: channel9, type: channel}
      - {id: channel10, type: channel}
      - {id: channel11, type: channel}
      - {id: channel12, type: channel}
      - {id: channel13, type: channel}
      - {id: channel14, type: channel}
      - {id: channel15, type: channel}
      - {id: channel16, type: channel}
      - {id: channel17, type: channel}
      - {id: channel18, type: channel}
      - {id: channel19, type: channel}
      - {id: channel20, type: channel}
      - {id: channel21, type: channel}
      - {id: channel22, type: channel}
      - {id: channel23, type: channel}
      - {id: channel24, type: channel}
      - {id: channel25, type: channel}
  channel:
    seq:
      - {id: raw, type: u2}
      - {id: level, type: s4}
      - {id: gain, type: f4}
      - {id: status, type: u1}
      - {id: mean, type: f8}
      - {id: drift, type: s2}
      - {id: pulses, type: u4}
      - {id: total, type: s8}
