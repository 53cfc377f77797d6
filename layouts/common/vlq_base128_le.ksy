meta:
  id: vlq_base128_le
  title: Variable-length integer, low bits first (LEB128, protobuf, .NET)
  license: MIT
  bit-endian: be
doc: |
  An unsigned integer of up to 64 bits, in 1 to 10 bytes. Each byte carries
  seven bits, and its top bit says whether another byte follows.
seq:
  - id: groups
    type: group
    repeat: until
    repeat-until: not _.has_next
    valid:
      expr: _index < 9 or (not _.has_next and _.value <= 1)
instances:
  len:
    value: groups.size
    doc: The number of bytes.
  value:
    value: |
      groups[0].value
      + (len > 1 ? groups[1].value << 7 : 0)
      + (len > 2 ? groups[2].value << 14 : 0)
      + (len > 3 ? groups[3].value << 21 : 0)
      + (len > 4 ? groups[4].value << 28 : 0)
      + (len > 5 ? groups[5].value << 35 : 0)
      + (len > 6 ? groups[6].value << 42 : 0)
      + (len > 7 ? groups[7].value << 49 : 0)
      + (len > 8 ? groups[8].value << 56 : 0)
      + (len > 9 ? groups[9].value << 63 : 0)
  sign_bit:
    value: 'len == 10 ? 1 << 63 : 1 << (7 * len - 1)'
  value_signed:
    value: 'value < sign_bit ? value : value - sign_bit - sign_bit'
    doc: The same bits as a two's complement number (signed LEB128).
types:
  group:
    seq:
      - id: has_next
        type: b1
      - id: value
        type: b7
