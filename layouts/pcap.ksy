meta:
  id: pcap
  title: Packet captures in the classic pcap format
  imports: [/parts/captured_frame]
doc: |
  Either byte order, with microseconds or nanoseconds. Every packet is kept whole; its outer IP
  addresses and ports are also columns, where the link type shows them and the capture reaches them.
doc-ref: IETF draft-ietf-opsawg-pcap, PCAP Capture File Format
-known-by: ['a1 b2 c3 d4', 'd4 c3 b2 a1', 'a1 b2 3c 4d', '4d 3c b2 a1']
seq:
  - id: magic
    type: u4be
    valid:
      any-of: [0xa1b2c3d4, 0xd4c3b2a1, 0xa1b23c4d, 0x4d3cb2a1]
    -as: hex
  - id: capture
    type: capture_header
    -prefix: false
  - id: packets
    type: packet
    repeat: eos
instances:
  is_big_endian:
    value: magic >> 24 == 0xa1
  has_nanoseconds:
    value: magic == 0xa1b23c4d or magic == 0x4d3cb2a1
  first:
    pos: 24
    type: first_packet
    -lenient: true
    -column: false
types:
  capture_header:
    meta:
      endian:
        switch-on: _root.is_big_endian
        cases: {true: be, false: le}
    seq:
      - {id: version_major, type: u2, -usual: 2}
      - {id: version_minor, type: u2}
      - size: 8
      - {id: snap_length, type: u4, doc: Writers do not always keep to it.}
      - {id: link_word, type: u4, -column: false}
    instances:
      link_type:
        value: link_word & 0xffff
        doc: A LINKTYPE number, such as 1 for Ethernet.
  first_packet:
    doc: Where the first packet is odd, so are the others as a rule, and that is no sign of damage.
    meta:
      endian:
        switch-on: _root.is_big_endian
        cases: {true: be, false: le}
    seq:
      - {id: ts_sec, type: u4}
      - {id: ts_fraction, type: u4}
      - {id: captured_length, type: u4}
      - {id: original_length, type: u4}
    instances:
      missing_length:
        value: original_length - captured_length
      is_sliced:
        value: missing_length > 0 and captured_length != _root.capture.snap_length
  packet:
    meta:
      endian:
        switch-on: _root.is_big_endian
        cases: {true: be, false: le}
    seq:
      - id: ts_sec
        type: u4
        # A device with no clock starts in 1970. In other captures such a time is made of zeroed bytes.
        -usual: {expr: _ >= 0x100_0000 or (_root.first.ts_sec < 0x100_0000 and _ >= _root.first.ts_sec)}
      - id: ts_fraction
        type: u4
        valid: {max: 1000000000}
        -usual: {expr: _ < 1000000 or _root.has_nanoseconds or _root.first.ts_fraction >= 1000000}
        doc: Microseconds or nanoseconds, as the file has them.
      - id: captured_length
        type: u4
        valid: {max: 0x1000_0000}
        -usual: {min: 1}
      - id: original_length
        type: u4
        # A header of nothing but zeros is no packet.
        valid:
          expr: >-
            _ <= (captured_length == 0 ? 0x4_0000 : 0x1000_0000)
            and (_ | captured_length | ts_fraction | ts_sec) != 0
        # The packet is whole, or cut at the snap length, or cut as the first one is.
        -usual:
          expr: >-
            _ == captured_length
            or (_ > captured_length and _ <= 0x4_0000
            and (captured_length == _root.capture.snap_length or _root.first.is_sliced))
            or _ - captured_length == _root.first.missing_length
      - id: frame
        size: captured_length
        type: captured_frame(_root.capture.link_type, original_length, _root.is_big_endian, 0)
        -prefix: false
    instances:
      epoch_ns:
        value: 'ts_sec * 1000000000 + ts_fraction * (_root.has_nanoseconds ? 1 : 1000)'
        doc: Nanoseconds since 1970, exactly.
      captured_at:
        value: epoch_ns
        -as: timestamp
        -unit: ns
