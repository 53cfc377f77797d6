meta:
  id: captured_frame
  title: A captured packet, with its IP header or CAN frame
  endian: be
doc: |
  The part that pcap and pcapng share. Give it the captured bytes as its stream. They are kept whole, and every
  header is read only as far as the capture reaches, so no packet fails for what is in it.
doc-ref: https://www.tcpdump.org/linktypes.html
params:
  - {id: link, type: u2, doc: A LINKTYPE number.}
  - {id: original_length, type: u4}
  - {id: is_big_endian, type: bool, doc: The byte order of the capture file.}
  - {id: channel, type: u4, doc: The number by which --payload can:N=... picks a bus.}
# Columns use the parameters of 'network' and 'upper', which are computed once.
seq:
  - {id: data, size-eos: true}
  - id: network
    type: network(ofs_ether_type, ofs_network, version, is_can)
    -column: false
instances:
  # Link types: 1 Ethernet; 113 and 276 Linux cooked; 0 and 108 loopback; 101, 228 and 229 bare IP; 227 SocketCAN.
  ofs_protocol:
    value: 'link == 1 ? 12 : link == 113 ? 14 : link == 276 ? 0 : -1'
    -column: false
  len_link_header:
    value: 'link == 276 ? 20 : ofs_protocol >= 0 ? ofs_protocol + 2 : link == 0 or link == 108 ? 4 : 0'
    -column: false
  protocol:
    value: >-
      ofs_protocol >= 0 and ofs_protocol + 2 <= data.size ? data[ofs_protocol] << 8 | data[ofs_protocol + 1] : 0
    -column: false
  has_tags:
    value: (protocol == 0x8100 or protocol == 0x88a8 or protocol == 0x9100) and len_link_header + 4 <= data.size
    -column: false
  tags:
    pos: len_link_header
    type: u4
    repeat: until
    repeat-until: >-
      ((_ & 0xffff) != 0x8100 and (_ & 0xffff) != 0x88a8 and (_ & 0xffff) != 0x9100)
      or _index == 19 or len_link_header + 4 * _index + 8 > data.size
    if: has_tags
    -column: false
  ofs_network:
    value: 'len_link_header + 4 * (has_tags ? tags.size : 0)'
    -column: false
  ofs_ether_type:
    value: 'ofs_network > len_link_header ? ofs_network - 2 : ofs_protocol'
    -column: false
  ether_type:
    pos: network.ofs_ether_type
    type: u2
    if: network.ofs_ether_type >= 0 and network.ofs_ether_type + 2 <= data.size
    -null: [0x8100, 0x88a8, 0x9100]
    doc: After any VLAN tags.
  inner_protocol:
    value: 'has_tags ? data[ofs_ether_type] << 8 | data[ofs_ether_type + 1] : protocol'
    -column: false
  carries_ip:
    value: >-
      inner_protocol == 0x0800 or inner_protocol == 0x86dd
      or link == 0 or link == 108 or link == 101 or link == 228 or link == 229
    -column: false
  version:
    value: 'carries_ip and ofs_network < data.size ? data[ofs_network] >> 4 : 0'
    -column: false
  ip:
    pos: network.start
    size: data.size - network.start
    type: ip_packet(original_length - network.start)
    if: >-
      (network.version == 4 and network.start + 20 <= data.size)
      or (network.version == 6 and network.start + 40 <= data.size)
  is_can:
    # Netlink (device type 824) has protocols of its own with CAN's numbers.
    value: >-
      (link == 227 or (link != 1 and protocol >= 0x0c and protocol <= 0x0e)) and len_link_header + 8 <= data.size
      and (link == 227 or (link == 113 ? data[2] << 8 | data[3] : data[8] << 8 | data[9]) != 824)
    -column: false
  frames:
    pos: network.start
    size: data.size - network.start
    type: can_frame(link == 227 or is_big_endian, link != 227 and is_big_endian, protocol == 0x0d, channel)
    repeat: expr
    repeat-expr: 1
    if: network.is_can
    -table: frames
  can:
    pos: network.start
    type: can_head(link == 227 or is_big_endian)
    if: network.is_can
    -column: false
  can_id:
    value: can.can_id
    if: network.is_can
    doc: The id of a CAN frame, without its flag bits.
types:
  network:
    doc: What follows the link's header and its tags.
    params:
      - {id: ofs_ether_type, type: s4}
      - {id: start, type: u4}
      - {id: version, type: u1}
      - {id: is_can, type: bool}
  ip_packet:
    params:
      - {id: sent_length, type: s8, doc: The bytes that there were from here on before the capture cut them.}
    seq:
      - {id: version, type: b4}
      - {id: header_words, type: b4, -column: false}
      - {id: extensions, type: extension_headers(bytes), if: has_extensions, -column: false}
      - id: upper
        type: >-
          place(has_extensions ? extensions.h8.ofs_next_kind : version == 4 ? 9 : 6,
          has_extensions ? extensions.h8.end : version == 4 ? header_words * 4 : 40,
          has_extensions ? extensions.h8.next_fragment : version == 4 ? fragment_word & 0x3fff : 0)
        -column: false
    instances:
      bytes: {pos: 0, size-eos: true, -column: false}
      fragment_word: {pos: 6, type: u2, -column: false}
      next_header: {pos: 6, type: u1, -column: false}
      has_extensions: {value: version == 6 and next_header != 6 and next_header != 17, -column: false}
      length:
        pos: 'version == 4 ? 2 : 4'
        type: u2
        doc: IPv4's total length, or IPv6's payload length.
      ttl:
        pos: 'version == 4 ? 8 : 7'
        type: u1
      protocol:
        pos: upper.ofs_protocol
        type: u1
        doc: After any IPv6 extension headers.
      source:
        pos: 'version == 4 ? 12 : 8'
        size: 'version == 4 ? 4 : 16'
        -as: inet
      destination:
        pos: 'version == 4 ? 16 : 24'
        size: 'version == 4 ? 4 : 16'
        -as: inet
      has_ports:
        value: >-
          (protocol == 6 or protocol == 17 or protocol == 132)
          and (upper.fragment & 0x1fff) == 0 and upper.start >= 20 and upper.start + 4 <= _io.size
        -column: false
      source_port: {pos: upper.start, type: u2, if: has_ports, doc: 'Of TCP, UDP or SCTP.'}
      destination_port: {pos: upper.start + 2, type: u2, if: has_ports}
      end:
        # The length is zero in a jumbogram, and where the network card was left to cut the packet into segments.
        value: 'length == 0 ? (sent_length > _io.size ? sent_length : _io.size) : version == 4 ? length : 40 + length'
        -column: false
      is_udp: {value: has_ports and protocol == 17, -column: false}
      is_tcp: {value: has_ports and protocol == 6, -column: false}
      len_header:
        value: 'is_udp ? 8 : upper.start + 13 <= _io.size ? 4 * (bytes[upper.start + 12] >> 4) : 20'
        -column: false
      udp_length:
        value: 'is_udp and upper.start + 6 <= _io.size ? bytes[upper.start + 4] << 8 | bytes[upper.start + 5] : 0'
        -column: false
      ofs_payload: {value: upper.start + len_header, -column: false}
      len_payload: {value: '(udp_length == 0 ? end : upper.start + udp_length) - ofs_payload', -column: false}
      is_whole:
        value: >-
          upper.fragment == 0 and len_payload >= 0 and len_header >= (is_udp ? 8 : 20)
          and ofs_payload + len_payload <= end and ofs_payload + len_payload <= _io.size
        -column: false
      udp_payload: &payload
        pos: 'is_whole ? ofs_payload : 0'
        size: 'is_whole ? len_payload : 0'
        if: is_udp and len_payload != 0
        valid:
          expr: is_whole
          -reason: the capture cut the packet short, or it is a fragment, or its lengths disagree
        -lenient: true
        -column: false
        -payload: &offer
          name: udp
          numbers: [source_port, destination_port]
          columns: [captured_at, epoch_ns, ip_source, ip_destination, ip_source_port, ip_destination_port]
      tcp_payload:
        <<: *payload
        if: is_tcp and len_payload != 0
        -payload: {<<: *offer, name: tcp}
  place:
    doc: Where the header after IP's own is.
    params:
      - {id: ofs_protocol, type: u4}
      - {id: start, type: u4}
      - {id: fragment, type: u2, doc: 'As in IPv4: the offset in the low 13 bits, and 0x2000 if more fragments follow.'}
  extension_headers:
    doc: Eight steps are more than a packet needs that has every header of RFC 8200.
    params:
      - {id: packet, type: bytes}
    seq:
      - {id: h1, type: 'extension(packet, 6, 40, 0)'}
      - {id: h2, type: 'extension(packet, h1.ofs_next_kind, h1.end, h1.next_fragment)'}
      - {id: h3, type: 'extension(packet, h2.ofs_next_kind, h2.end, h2.next_fragment)'}
      - {id: h4, type: 'extension(packet, h3.ofs_next_kind, h3.end, h3.next_fragment)'}
      - {id: h5, type: 'extension(packet, h4.ofs_next_kind, h4.end, h4.next_fragment)'}
      - {id: h6, type: 'extension(packet, h5.ofs_next_kind, h5.end, h5.next_fragment)'}
      - {id: h7, type: 'extension(packet, h6.ofs_next_kind, h6.end, h6.next_fragment)'}
      - {id: h8, type: 'extension(packet, h7.ofs_next_kind, h7.end, h7.next_fragment)'}
  extension:
    doc: A step over one IPv6 extension header. Where there is none, it stays in its place.
    params:
      - {id: packet, type: bytes}
      - {id: ofs_kind, type: u4}
      - {id: start, type: u4}
      - {id: fragment, type: u2}
    instances:
      kind: {value: 'packet[ofs_kind]'}
      # 0 hop-by-hop, 43 routing, 44 fragment, 51 authentication, 60 destination, 135 mobility.
      is_there:
        value: >-
          (kind == 0 or kind == 43 or kind == 44 or kind == 51 or kind == 60 or kind == 135)
          and start + 8 <= packet.size and (fragment & 0x1fff) == 0
      ofs_next_kind: {value: 'is_there ? start : ofs_kind'}
      end:
        value: 'start + (is_there ? 8 + packet[start + 1] * (kind == 44 ? 0 : kind == 51 ? 4 : 8) : 0)'
      next_fragment:
        value: >-
          fragment | (is_there and kind == 44
          ? packet[start + 2] << 5 | packet[start + 3] >> 3 | (packet[start + 3] & 1) << 13 : 0)
  can_head:
    doc: What a CAN frame is, and its identifier. A packet's row has that too, so this must hold no payload.
    meta:
      endian:
        switch-on: has_big_endian_id
        cases: {true: be, false: le}
    params:
      - {id: has_big_endian_id, type: bool}
    seq:
      - {id: id_word, type: u4, -column: false}
      - {id: length_byte, type: u1, -column: false}
    instances:
      is_xl: {value: length_byte >= 0x80}
      is_error: {value: not is_xl and (id_word & 0x2000_0000) != 0}
      is_extended: {value: not is_xl and not is_error and (id_word & 0x8000_0000) != 0}
      can_id:
        value: 'id_word & (is_extended ? 0x1fff_ffff : 0x7ff)'
        if: not is_error
        doc: Without its flag bits. In CAN XL it is the priority.
      error_class:
        value: id_word & 0x1fff_ffff
        if: is_error
        doc: The bits of linux/can/error.h.
  can_frame:
    doc: CAN, CAN FD and CAN XL frames, as Linux's SocketCAN gives them.
    -empty-tables: false
    params:
      - {id: has_big_endian_id, type: bool}
      - {id: has_big_endian_length, type: bool}
      - {id: is_marked_fd, type: bool}
      - {id: channel, type: u4}
    seq:
      - {id: head, type: can_head(has_big_endian_id), -prefix: false}
      - {id: flags, type: u1, -column: false}
      - {id: more, size: 2, -column: false}
    instances:
      is_remote: {value: not head.is_xl and not head.is_error and not is_fd and (head.id_word & 0x4000_0000) != 0}
      is_fd:
        # Older writers left the flag unset, or the bytes around it undefined.
        value: >-
          not head.is_xl and (is_marked_fd or _io.size == 72 or head.length_byte > 8
          or ((flags & 0xfc) == 4 and more == [0, 0]))
      bit_rate_switch: {value: is_fd and (flags & 1) != 0}
      error_state_indicator: {value: is_fd and (flags & 2) != 0}
      length:
        value: >-
          not head.is_xl ? head.length_byte
          : has_big_endian_length ? more[0] << 8 | more[1] : more[1] << 8 | more[0]
        doc: The bytes that the frame had, or that a remote frame asks for.
      ofs_data: {value: 'head.is_xl ? 12 : 8', -column: false}
      data:
        pos: ofs_data
        size: 'is_remote ? 0 : ofs_data + length <= _io.size ? length : _io.size - ofs_data'
        if: ofs_data <= _io.size
      payload:
        pos: 8
        size: data.size
        if: not head.is_xl and not head.is_error and not is_remote
        valid: {expr: _.size == length, -reason: the capture cut the frame short}
        -lenient: true
        -column: false
        -payload:
          name: can
          numbers: [channel]
          params: {can_id: head.can_id, is_extended: head.is_extended}
          columns: [captured_at, epoch_ns, can_id]
