meta:
  id: cold_chain
  title: The data logger of a refrigerated truck
  endian: le
  encoding: ASCII
seq:
  - id: magic
    contents: COLD
  - id: truck
    type: strz
    size: 12
  - id: cargo
    type: strz
    size: 16
  - id: frames
    type: frame
    repeat: eos
types:
  frame:
    seq:
      - id: sync
        contents: [0xaa, 0x55]
      - id: kind
        type: u1
        -column: false
      - id: len_body
        type: u1
      - id: taken_at
        type: u4
        -as: timestamp
      - id: body
        size: len_body
        type:
          switch-on: kind
          cases:
            1: reading
            2: door
            3: location
      - id: crc
        type: u2
        -checksum: {algorithm: crc-16/modbus, from: kind, to: body}
  reading:
    doc: The air in the cargo space, once a minute.
    seq:
      - {id: celsius, type: s2, -scale: 0.01}
      - {id: humidity, type: u1, doc: Relative humidity in percent.}
      - {id: battery_volts, type: u2, -scale: 0.001}
  door:
    doc: The cargo door was opened or closed.
    seq:
      - {id: is_open, type: u1, -as: bool}
  location:
    doc: Where the truck is, every ten minutes.
    seq:
      - {id: latitude, type: s4, -scale: 0.00001}
      - {id: longitude, type: s4, -scale: 0.00001}
