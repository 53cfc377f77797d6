meta:
  id: pcap
  title: Packet captures in the classic pcap format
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
        type: frame(_root.capture.link_type)
        -prefix: false
    instances:
      epoch_ns:
        value: 'ts_sec * 1000000000 + ts_fraction * (_root.has_nanoseconds ? 1 : 1000)'
        doc: Nanoseconds since 1970, exactly.
      captured_at:
        value: epoch_ns
        -as: timestamp
        -unit: ns
  frame:
    meta:
      endian: be
    params:
      - {id: link, type: u2}
    seq:
      - {id: data, size-eos: true}
    instances:
      # Link types: 1 Ethernet; 113 and 276 Linux cooked; 0 and 108 loopback; 101, 228 and 229 bare IP.
      ofs_ether_type:
        value: >-
          link == 1 ? (data.size >= 14 and data[12] == 0x81 and data[13] == 0 ? 16 : 12)
          : link == 113 ? 14 : link == 276 ? 0 : -1
        -column: false
      ether_type:
        pos: ofs_ether_type
        type: u2
        if: ofs_ether_type >= 0 and ofs_ether_type + 2 <= data.size
        doc: After one VLAN tag, if there is one.
      ofs_ip:
        value: >-
          link == 101 or link == 228 or link == 229 ? 0 : link == 0 or link == 108 ? 4
          : ofs_ether_type < 0 or ofs_ether_type + 2 > data.size ? -1
          : ether_type != 0x0800 and ether_type != 0x86dd ? -1
          : link == 276 ? 20 : ofs_ether_type + 2
        -column: false
      version:
        value: 'ofs_ip >= 0 and ofs_ip < data.size ? data[ofs_ip] >> 4 : 0'
        -column: false
      ip:
        pos: ofs_ip
        size: data.size - ofs_ip
        type: ip_packet
        if: (version == 4 and ofs_ip + 20 <= data.size) or (version == 6 and ofs_ip + 40 <= data.size)
  ip_packet:
    meta:
      endian: be
    seq:
      - {id: version, type: b4}
      - {id: header_words, type: b4, -column: false}
    instances:
      length:
        pos: 'version == 4 ? 2 : 4'
        type: u2
        doc: IPv4's total length, or IPv6's payload length.
      ttl:
        pos: 'version == 4 ? 8 : 7'
        type: u1
      protocol:
        pos: 'version == 4 ? 9 : 6'
        type: u1
      source:
        pos: 'version == 4 ? 12 : 8'
        size: 'version == 4 ? 4 : 16'
        -as: inet
      destination:
        pos: 'version == 4 ? 16 : 24'
        size: 'version == 4 ? 4 : 16'
        -as: inet
      fragment_word: {pos: 6, type: u2, -column: false}
      ofs_ports:
        value: 'version == 4 ? header_words * 4 : 40'
        -column: false
      has_ports:
        value: >-
          (protocol == 6 or protocol == 17 or protocol == 132)
          and (version == 6 or (fragment_word & 0x1fff) == 0) and ofs_ports >= 20 and ofs_ports + 4 <= _io.size
        -column: false
      source_port: {pos: ofs_ports, type: u2, if: has_ports, doc: 'Of TCP, UDP or SCTP.'}
      destination_port: {pos: ofs_ports + 2, type: u2, if: has_ports}
