meta:
  id: pcapng
  title: Packet captures in the pcapng format
  imports: [/parts/captured_frame]
  encoding: UTF-8-escaped
doc: |
  Any number of sections, in either byte order. A packet's time unit and link type are those of its interface, which
  the state remembers. Where damage leaves a doubt about which interface that is, they are NULL.
doc-ref: IETF draft-ietf-opsawg-pcapng, PCAP Now Generic (pcapng) Capture File Format
-known-by: ['0a 0d 0d 0a ?? ?? ?? ?? 4d 3c 2b 1a', '0a 0d 0d 0a ?? ?? ?? ?? 1a 2b 3c 4d']
params:
  - {id: is_big_endian, type: bool, -state: false, -keep-after-damage: true}
  - id: ofs_next_block
    type: u8
    -state: 0
    -keep-after-damage: true
    doc: Where the last good block ended. If the next one starts elsewhere, there was damage between them.
  - {id: health, type: u1, enum: health, -state: health::shaken, -keep-after-damage: true}
  - id: interface_count
    type: u4
    -state: 0
    -keep-after-damage: true
    doc: How many of the section's first interfaces are known for sure. The maps below hold those, and -1 is no key.
  - {id: link_types, type: 'u2[]', -state: 0xffff, -keep-after-damage: true}
  - {id: snap_lengths, type: 'u4[]', -state: 0, -keep-after-damage: true}
  - {id: names, type: 'str[]', -state: '""', -keep-after-damage: true}
  - {id: tick_rates, type: 'u8[]', -state: 0, -keep-after-damage: true}
  - {id: time_offsets, type: 's8[]', -state: 0, -keep-after-damage: true}
  - {id: last_ticks, type: 'u8[]', -state: 0, -keep-after-damage: true}
seq:
  - id: blocks
    type: block
    repeat: eos
types:
  block:
    seq:
      - {id: head, type: block_head(_io.pos), -column: false}
      - id: body
        size: 'head.length - (head.is_section ? 16 : 12)'
        type:
          switch-on: head.block_type
          cases:
            0x0a0d0d0a: section
            1: interface
            2: packet
            3: packet
            5: statistics
            6: packet
            _: other_block
      - id: length_again
        type: u4le
        valid: {eq: head.length_word, -reason: the block does not end with the length that it starts with}
        -column: false
  block_head:
    doc: Its words are read as little-endian and then turned, as a section gives its order only after its length.
    params:
      - {id: start, type: u8}
    seq:
      - {id: type_word, type: u4le, valid: {min: 1}}
      - {id: length_word, type: u4le}
      - id: magic
        type: u4le
        if: is_section
        valid: {any-of: [0x1a2b3c4d, 0x4d3c2b1a]}
      - id: check
        size: 0
        valid:
          expr: 'length % 4 == 0 and length >= (is_section ? 28 : 12)'
          -reason: the block's length is too short, or is no multiple of 4
        # The registered types, and the first for local use.
        -usual: {expr: (block_type & 0x3fff_ffff) < 0x1000 or is_section}
    -set:
      health: 'follows_damage ? health::shaken : _root.health'
      interface_count: 'turns_order ? 0 : _root.interface_count'
      is_big_endian: is_big_endian
      ofs_next_block: start + length
    instances:
      is_section: {value: type_word == 0x0a0d0d0a}
      follows_damage: {value: start != 0 and start != _root.ofs_next_block}
      turns_order:
        value: 'follows_damage and type_word == (_root.is_big_endian ? 1 : 0x0100_0000)'
        doc: An interface in the other byte order shows that the start of its section was lost.
      is_big_endian:
        value: (is_section and magic == 0x4d3c2b1a) or (not is_section and _root.is_big_endian != turns_order)
      block_type:
        value: >-
          is_big_endian
          ? type_word >> 24 | type_word >> 8 & 0xff00 | (type_word & 0xff00) << 8 | (type_word & 255) << 24
          : type_word
      length:
        value: >-
          is_big_endian
          ? length_word >> 24 | length_word >> 8 & 0xff00 | (length_word & 0xff00) << 8 | (length_word & 255) << 24
          : length_word
  section:
    -table: sections
    meta: &section_order
      endian:
        switch-on: _root.is_big_endian
        cases: {true: be, false: le}
    seq:
      - {id: version_major, type: u2, valid: {eq: 1, -reason: only version 1 of pcapng can be read}}
      - {id: version_minor, type: u2}
      - size: 8
    -set: {health: health::whole, interface_count: 0}
    instances:
      is_big_endian: {value: _parent.head.magic == 0x4d3c2b1a}
      hardware: {pos: 12, type: text_option(2)}
      os: {pos: 12, type: text_option(3)}
      application: {pos: 12, type: text_option(4)}
      notes: {pos: 12, type: comments, -prefix: false}
  interface:
    -table: interfaces
    meta: *section_order
    seq:
      - id: link_type
        type: u2
        # Three bytes beside its true start, an interface reads as one in the other order, with link type 0.
        valid: {expr: _ != 0 or not _parent.head.turns_order}
        doc: A LINKTYPE number, such as 1 for Ethernet.
      - size: 2
      - {id: snap_length, type: u4, doc: 0 means no limit.}
      - {id: clock, type: 'clock(unit.last, offset.last)', -prefix: false}
      - {id: traits, type: 'traits(name.label, clock.ticks_per_second, clock.time_offset)', -column: false}
      - id: entry
        type: interface_entry(_root.interface_count)
        if: _root.health == health::whole
        -prefix: false
    -set:
      # After damage its id is unknown. Right after damage it may even be the first of a new section, so that the old
      # interfaces are gone. Only a first one that is just like it is right either way.
      interface_count: >-
        _root.health != health::shaken ? _root.interface_count : _root.interface_count > 0 and is_like_first ? 1 : 0
      names[0]: '_root.health == health::shaken and traits.name != _root.names[0] ? "" : _root.names[0]'
      health: '_root.health == health::whole ? health::whole : health::resumed'
    instances:
      name: {pos: 8, type: text_option(2)}
      description: {pos: 8, type: text_option(3)}
      os: {pos: 8, type: text_option(12)}
      notes: {pos: 8, type: comments, -prefix: false}
      unit: {pos: 8, type: search(9), -column: false}
      offset: {pos: 8, type: search(14), -column: false}
      is_like_first:
        value: >-
          link_type == _root.link_types[0] and snap_length == _root.snap_lengths[0]
          and traits.tick_rate == _root.tick_rates[0] and traits.time_offset == _root.time_offsets[0]
        -column: false
  clock:
    meta: *section_order
    params:
      - {id: unit, type: option}
      - {id: offset, type: option}
    instances:
      has_unit: {value: unit.is_whole and unit.code == 9 and unit.length == 1, -column: false}
      has_offset: {value: offset.is_whole and offset.code == 14 and offset.length == 8, -column: false}
      stated_unit: {pos: unit.start + 4, type: u1, if: has_unit, -column: false}
      stated_offset: {pos: offset.start + 4, type: s8, if: has_offset, -column: false}
      resolution: {value: 'has_unit ? stated_unit : 6', -column: false}
      is_sound:
        # An option that cannot be read may have been either of the two.
        value: >-
          (resolution <= 19 or (resolution >= 128 and resolution < 128 + 64))
          and (has_unit or unit.code == 0) and (has_offset or offset.code == 0)
        -column: false
      ticks_per_second:
        value: >-
          (not is_sound ? 0 : resolution >= 128 ? 1 << (resolution & 63)
          : "10000000000000000000".substring(0, resolution + 1).to_i) & 0xffff_ffff_ffff_ffff
        -null: 0
      time_offset: {value: 'has_offset ? stated_offset : 0', doc: Seconds that are added to each time.}
  traits:
    doc: What packets need of an interface's options. As parameters they are found only once.
    params:
      - {id: name, type: str}
      - {id: tick_rate, type: u8}
      - {id: time_offset, type: s8}
  interface_entry:
    params:
      - {id: id, type: u4}
    -set:
      interface_count: id + 1
      link_types[id]: _parent.link_type
      snap_lengths[id]: _parent.snap_length
      names[id]: _parent.traits.name
      tick_rates[id]: _parent.traits.tick_rate
      time_offsets[id]: _parent.traits.time_offset
      last_ticks[id]: 0
    instances:
      interface_id: {value: id, doc: It counts from 0 in each section.}
  packet:
    doc: Enhanced, simple and obsolete packet blocks.
    -table: packets
    meta: *section_order
    seq:
      - id: wide_id
        type: u4
        if: _parent.head.block_type == 6
        # Without this, a run of big-endian blocks also reads as little-endian ones, from three bytes further on.
        valid: {max: 0xffff}
        -column: false
      - {id: narrow_id, type: u2, if: _parent.head.block_type == 2, -column: false}
      - {size: 2, if: _parent.head.block_type == 2}
      - {id: ticks_high, type: u4, if: not is_simple, -column: false}
      - {id: ticks_low, type: u4, if: not is_simple, -column: false}
      - {id: stated_length, type: u4, if: not is_simple, -column: false}
      - id: original_length
        type: u4
        valid:
          expr: not is_simple or _io.size - 4 <= _ + 3
          -reason: the simple packet block is longer than its packet
      - {id: source, type: 'source(interface_id, ticks)', -column: false}
      - {id: known, type: known_interface(source.key), -prefix: false}
      - {id: mark, type: 'time_mark(known.key, ticks)', if: not is_simple and known.key >= 0, -column: false}
      - {id: doubt, type: doubt, if: known.key < 0 or is_short, -column: false}
      - id: frame
        size: captured_length
        type: captured_frame(known.link_type, original_length, _root.is_big_endian, interface_id)
        -prefix: false
    instances:
      is_simple: {value: _parent.head.block_type == 3, -column: false}
      interface_id: {value: 'is_simple ? 0 : _parent.head.block_type == 6 ? wide_id : narrow_id'}
      ticks: {value: 'is_simple ? 0 : ticks_high << 32 | ticks_low', -column: false}
      snapped_length:
        value: >-
          known.snap_length > 0 and known.snap_length < original_length ? known.snap_length : original_length
        -column: false
      captured_length:
        value: 'not is_simple ? stated_length : snapped_length < _io.size - 4 ? snapped_length : _io.size - 4'
      is_short: {value: is_simple and _io.size - 4 < snapped_length, -column: false}
      time:
        pos: 0
        type: time(ticks, known.tick_rate, known.time_offset)
        if: not is_simple and known.tick_rate > 0
        -prefix: false
      ofs_options: {value: (20 + captured_length + 3) & ~3, -column: false}
      notes: {pos: ofs_options, type: comments, if: not is_simple and ofs_options < _io.size, -prefix: false}
  source:
    doc: Which of the known interfaces a block names, if any.
    params:
      - {id: id, type: u4}
      - {id: ticks, type: u8}
    instances:
      # Damage may have taken the start of a section, and its interfaces too. A change of unit then shows as a leap in
      # time, of more than half a year.
      leaps:
        value: >-
          _root.health == health::shaken and ticks != 0 and _root.last_ticks[id] != 0
          and (ticks > _root.last_ticks[id] ? ticks - _root.last_ticks[id] : _root.last_ticks[id] - ticks) / 16000000
          > _root.tick_rates[id]
      key: {value: 'id < _root.interface_count and not leaps ? id : -1'}
  known_interface:
    params:
      - {id: key, type: s8}
    instances:
      link_type: {value: '_root.link_types[key]', -null: 0xffff, doc: 'A LINKTYPE number, such as 1 for Ethernet.'}
      interface_name: {value: '_root.names[key]', -null: ''}
      snap_length: {value: '_root.snap_lengths[key]', -column: false}
      tick_rate: {value: '_root.tick_rates[key]', -column: false}
      time_offset: {value: '_root.time_offsets[key]', -column: false}
  time_mark:
    params:
      - {id: key, type: s8}
      - {id: ticks, type: u8}
    -set:
      last_ticks[key]: ticks
      health: '_root.health == health::shaken ? health::resumed : _root.health'
  doubt:
    doc: A block that does not fit the known interfaces may be an interface's own, with a damaged type.
    -set:
      health: '_root.health == health::whole ? health::resumed : _root.health'
  time:
    params:
      - {id: ticks, type: u8}
      - {id: tick_rate, type: u8}
      - {id: offset, type: s8}
    instances:
      seconds: {value: ticks / tick_rate + offset, -column: false}
      fraction: {value: ticks % tick_rate, -column: false}
      # Nanoseconds fit a bigint until 2262. The masks only tell the columns so.
      fits: {value: seconds >= 0 and seconds < 9223372036, -column: false}
      ts_sec: {value: seconds & 0x7fff_ffff_ffff_ffff, if: fits}
      ts_fraction:
        value: fraction & 0x7fff_ffff_ffff_ffff
        if: fits and fraction <= 0x7fff_ffff_ffff_ffff
        doc: In the interface's unit.
      epoch_ns:
        value: (seconds * 1000000000 + fraction * 1000000000 / tick_rate) & 0x7fff_ffff_ffff_ffff
        if: fits
        doc: Nanoseconds since 1970, rounded down.
      captured_at: {value: epoch_ns, if: fits, -as: timestamp, -unit: ns}
  statistics:
    meta: *section_order
    seq:
      - {id: interface_id, type: u4}
      - {id: ticks_high, type: u4, -column: false}
      - {id: ticks_low, type: u4, -column: false}
      - {id: source, type: 'source(interface_id, ticks)', -column: false}
      - {id: known, type: known_interface(source.key), -prefix: false}
      - {id: doubt, type: doubt, if: known.key < 0, -column: false}
    instances:
      ticks: {value: ticks_high << 32 | ticks_low, -column: false}
      time:
        pos: 0
        type: time(ticks, known.tick_rate, known.time_offset)
        if: known.tick_rate > 0 and ticks != 0
        -column: false
      counted_at:
        value: time.epoch_ns
        if: known.tick_rate > 0 and ticks != 0 and time.fits
        -as: timestamp
        -unit: ns
      received: {pos: 12, type: count_option(4), doc: The packets that the interface received.}
      dropped: {pos: 12, type: count_option(5)}
      accepted: {pos: 12, type: count_option(6)}
      dropped_by_os: {pos: 12, type: count_option(7)}
      delivered: {pos: 12, type: count_option(8)}
      notes: {pos: 12, type: comments, -prefix: false}
  other_block:
    doc: Names, secrets, custom blocks and any others. What they hold is not stored.
    -table: other_blocks
    meta: *section_order
    seq:
      - id: content
        size-eos: true
        valid:
          expr: not looks_like_section and not looks_like_interface
          -reason: the block is that of a section or an interface, but its type is damaged
        -column: false
    # This changes nothing, but has the check above made while blocks are framed, so that failing it counts as damage.
    -set: {health: _root.health}
    instances:
      block_type: {value: _parent.head.block_type}
      block_length: {value: _parent.head.length}
      first_word: {pos: 0, type: u4be, if: _io.size >= 8, -column: false}
      link_type: {pos: 0, type: u2, if: _io.size >= 8, -column: false}
      snap_length: {pos: 4, type: u4, if: _io.size >= 8, -column: false}
      last_word: {pos: _io.size - 4, type: u4, if: _io.size >= 8, -column: false}
      looks_like_section:
        value: _io.size >= 16 and (first_word == 0x1a2b3c4d or first_word == 0x4d3c2b1a)
        -column: false
      looks_like_interface:
        # Its type is one byte off. Apple's process blocks start alike, but go on with an option whose code is 2.
        value: >-
          _io.size >= 8 and (block_type < 0x100 or (block_type & 0xff) == 1)
          and link_type >= 1 and link_type < 512 and (first_word & 0xffff) == 0
          and snap_length <= 0x4_0000 and (snap_length & 0xffff) != 2 and (_io.size == 8 or last_word == 0)
        -column: false
  option:
    doc: An option, which is passed unless it ends a search. It never fails, as a block's length is a multiple of 4.
    meta: *section_order
    params:
      - {id: wanted, type: s4}
      - {id: start, type: u4}
      - {id: index, type: u4}
    seq:
      - size: 'stops ? 0 : (length + 7) & ~3'
    instances:
      code_field: {pos: start, type: u2, if: start < _io.size}
      length_field: {pos: start + 2, type: u2, if: start < _io.size}
      code: {value: 'start < _io.size ? code_field : 0'}
      length: {value: 'start < _io.size ? length_field : 0'}
      is_whole: {value: start + 4 + length <= _io.size}
      stops: {value: not is_whole or code == 0 or code == wanted or index == 255}
      text: {pos: start + 4, size: length, type: strz, if: is_whole and code == 1}
      line: {value: 'not is_whole or code != 1 ? "" : (index == 0 ? "" : "\n") + text'}
  search:
    doc: Goes to the first option that has a code, or else to the end of those that can be read.
    params:
      - {id: wanted, type: u2}
    seq:
      - {id: passed, type: 'option(wanted, _io.pos, _index)', repeat: until, repeat-until: _.stops}
      - {id: last, type: 'option(wanted, _io.pos, 255)'}
    instances:
      is_found: {value: last.is_whole and last.code == wanted}
  text_option:
    params:
      - {id: code, type: u2}
    seq:
      - {id: search, type: search(code), -column: false}
    instances:
      text: {pos: search.last.start + 4, size: search.last.length, type: strz, if: search.is_found, -prefix: false}
      label: {value: 'search.is_found ? text : ""', -column: false}
  count_option:
    meta: *section_order
    params:
      - {id: code, type: u2}
    seq:
      - {id: search, type: search(code), -column: false}
    instances:
      count: {pos: search.last.start + 4, type: u8, if: search.is_found and search.last.length == 8, -prefix: false}
  comments:
    seq:
      - {id: search, type: search(1), -column: false}
      - id: comment
        type: option(-1, _io.pos, _index)
        repeat: until
        repeat-until: _.stops
        if: search.is_found
        -concat: line
        doc: Several comments are joined with line feeds.
enums:
  health:
    0: {id: whole, doc: There has been no damage in this section.}
    1: {id: shaken, doc: 'There was damage, which may have taken the start of another section.'}
    2: {id: resumed, doc: 'The section goes on after damage, which may have taken an interface.'}
