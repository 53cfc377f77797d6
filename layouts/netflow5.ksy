meta:
  id: netflow5
  title: NetFlow version 5 datagrams
  endian: be
doc: Export datagrams end to end, or one to a message. Each has a header and up to 30 flows.
doc-ref: Cisco, NetFlow Export Datagram Format
seq:
  - id: datagrams
    type: datagram
    repeat: eos
instances:
  first:
    pos: 0
    type: first_header
    -column: false
types:
  first_header:
    doc: The start of a datagram of any version. 10 is IPFIX.
    seq:
      - {id: version, type: u2}
      - size: 2
      - {id: second_word, type: u4}
      - {id: third_word, type: u4}
    instances:
      has_time:
        value: version == 1 or version == 5 or version == 7 or version == 9 or version == 10
      unix_secs:
        value: 'version == 10 ? second_word : third_word'
      has_set_clock:
        value: has_time and unix_secs > 946684800
  datagram:
    seq:
      - id: version
        contents: [0, 5]
      - id: flow_count
        type: u2
        valid: {min: 1, max: 30}
      - {id: uptime_ms, type: u4, doc: Milliseconds since the exporter started.}
      - id: unix_secs
        type: u4
        # Within a year of the first datagram, or after 2000 if that one's clock is not set yet. Other bytes that
        # start with 00 05 seldom are.
        -usual:
          expr: >-
            (_root.first.has_time and _ - _root.first.unix_secs < 0x200_0000 and _root.first.unix_secs - _ < 0x200_0000)
            or (not _root.first.has_set_clock and _ > 946684800)
      - {id: unix_nsecs, type: u4, -usual: {max: 999999999}}
      - {id: flow_sequence, type: u4, doc: The number of flows exported before this datagram.}
      - {id: engine_type, type: u1}
      - {id: engine_id, type: u1}
      - {id: sampling_mode, type: b2}
      - {id: sampling_interval, type: b14}
      - id: flows
        type: flow
        repeat: expr
        repeat-expr: flow_count
    instances:
      exported_at:
        value: unix_secs * 1000000 + unix_nsecs / 1000
        -as: timestamp
        -unit: us
  flow:
    seq:
      - id: source_address
        type: u4
        # Addresses like 0.5.0.2 are a swallowed header, or the flags and protocol of a flow that is read out of step.
        -usual: {expr: _ >= 0x100_0000 or _ < 0x1000}
        -as: inet
      - {id: destination_address, type: u4, -as: inet}
      - {id: next_hop, type: u4, -as: inet}
      - {id: input_interface, type: u2}
      - {id: output_interface, type: u2}
      - {id: packets, type: u4}
      - id: octets
        type: u4
        valid: {expr: (_ | packets | source_address | destination_address) != 0}
      - {id: first_uptime_ms, type: u4}
      - {id: last_uptime_ms, type: u4}
      - {id: source_port, type: u2}
      - {id: destination_port, type: u2}
      - size: 1
      - {id: tcp_flags, type: u1, doc: Every flag that any packet of the flow had.}
      - {id: protocol, type: u1}
      - {id: tos, type: u1}
      - {id: source_as, type: u2}
      - {id: destination_as, type: u2}
      - {id: source_mask, type: u1}
      - {id: destination_mask, type: u1}
      - size: 2
    instances:
      # Uptime wraps round every 49 days, so a flow's age is a signed 32-bit difference.
      started_at:
        value: _parent.exported_at - ((_parent.uptime_ms - first_uptime_ms + 0x8000_0000) % 0x1_0000_0000 - 0x8000_0000) * 1000
        -as: timestamp
        -unit: us
      ended_at:
        value: _parent.exported_at - ((_parent.uptime_ms - last_uptime_ms + 0x8000_0000) % 0x1_0000_0000 - 0x8000_0000) * 1000
        -as: timestamp
        -unit: us
