meta:
  id: vlq_base128_be
  title: Variable-length integer, high bits first (MIDI, ASN.1)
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
      expr: _index < 9 or (not _.has_next and groups[0].value <= 1)
instances:
  len:
    value: groups.size
    doc: The number of bytes.
  last:
    value: len - 1
  value:
    value: |
      groups[last].value
      + (len > 1 ? groups[last - 1].value << 7 : 0)
      + (len > 2 ? groups[last - 2].value << 14 : 0)
      + (len > 3 ? groups[last - 3].value << 21 : 0)
      + (len > 4 ? groups[last - 4].value << 28 : 0)
      + (len > 5 ? groups[last - 5].value << 35 : 0)
      + (len > 6 ? groups[last - 6].value << 42 : 0)
      + (len > 7 ? groups[last - 7].value << 49 : 0)
      + (len > 8 ? groups[last - 8].value << 56 : 0)
      + (len > 9 ? groups[last - 9].value << 63 : 0)
types:
  group:
    seq:
      - id: has_next
        type: b1
      - id: value
        type: b7
