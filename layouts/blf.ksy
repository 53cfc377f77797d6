meta:
  id: blf
  title: Vector binary logs of CAN and CAN FD
  endian: le
doc: |
  Frames of every kind share one table, and error frames have another. Every other object is kept whole.
  The objects form one stream, which is cut into containers at any byte.
doc-ref: Vector's binlog_objects.h
-known-by: ['4c 4f 47 47 ?? 00 00 00']
seq:
  - contents: LOGG
  - {id: len_header, type: u4, valid: {min: 72, max: 0xffff}, -column: false}
  - {id: library_version, type: u4}
  - {id: application_id, type: u1, doc: 1 is CANalyzer and 2 is CANoe.}
  - {id: compression_level, type: u1}
  - {id: application_major, type: u1}
  - {id: application_minor, type: u1}
  - {id: file_size, type: s8, doc: 'Like the next two, it is filled in only when the writer closes the file.'}
  - {id: uncompressed_size, type: s8}
  - {id: object_count, type: u4}
  - {id: application_build, type: u4}
  - {id: start_time, type: system_time, -column: false}
  - {id: end_time, type: system_time, -column: false}
  - size: len_header - 72
  - id: containers
    type: container
    repeat: eos
    -table: false
instances:
  started_at:
    value: start_time.epoch_ms
    -as: timestamp
    -unit: ms
    doc: The logger's clock, taken as UTC, since the file names no zone. NULL if the writer gave none.
  ended_at:
    value: end_time.epoch_ms
    -as: timestamp
    -unit: ms
types:
  system_time:
    doc: The SYSTEMTIME of Windows. A writer that does not know the time leaves zeros.
    seq:
      - {id: year, type: u2}
      - {id: month, type: u2}
      - {id: weekday, type: u2}
      - {id: day, type: u2}
      - {id: hour, type: u2}
      - {id: minute, type: u2}
      - {id: second, type: u2}
      - {id: millisecond, type: u2}
    instances:
      # A year that starts in March has its leap day last.
      march_year: {value: 'month <= 2 ? year - 1 : year'}
      day_of_march_year: {value: (153 * ((month + 9) % 12) + 2) / 5 + day - 1}
      epoch_day:
        value: march_year * 365 + march_year / 4 - march_year / 100 + march_year / 400 + day_of_march_year - 719468
      epoch_ms:
        value: (((epoch_day * 24 + hour) * 60 + minute) * 60 + second) * 1000 + millisecond
        if: >-
          year >= 1601 and year <= 9999 and month >= 1 and month <= 12 and day >= 1 and day <= 31
          and hour < 24 and minute < 60 and second < 60 and millisecond < 1000
  container:
    doc: Or else an object by itself, as files that were written with no compression may have.
    seq:
      - contents: LOBJ
      - {id: header_words, size: 4}
      - {id: len_object, type: u4, valid: {min: 16}}
      - {id: object_type, type: u4}
      - id: body
        size: len_object - 16
        type: container_body
        if: object_type == 10
      - id: lone_object
        size: len_object - 16
        type: contents
        process: prepend(lone_start)
        if: object_type != 10
      # The padding is the remainder itself, not what would round the size up. The newer objects have none.
      - size: len_object % 4
        if: object_type < 118 and object_type != 66
    instances:
      lone_start:
        value: >-
          [0x4c, 0x4f, 0x42, 0x4a, header_words[0], header_words[1], header_words[2], header_words[3],
          len_object & 0xff, len_object >> 8 & 0xff, len_object >> 16 & 0xff, len_object >> 24,
          object_type & 0xff, object_type >> 8 & 0xff, object_type >> 16 & 0xff, object_type >> 24].as<bytes>
  container_body:
    seq:
      - id: method
        type: u2
        valid: {any-of: [0, 2], -reason: the container is neither stored nor compressed with zlib}
      - size: 14
      - {id: stored, size-eos: true, type: contents, if: method == 0}
      - {id: compressed, size-eos: true, type: contents, process: zlib, if: method == 2}
  contents:
    seq:
      - id: objects
        type: object
        repeat: eos
        -records: true
        -spans-blocks: true
        doc: The objects that are neither frames nor error frames, such as statistics, comments and other buses.
  object:
    seq:
      - contents: LOBJ
      - {id: len_header, type: u2, valid: {min: 16}, -column: false}
      - {id: header_version, type: u2, -column: false}
      - {id: len_object, type: u4, valid: {min: len_header}, -column: false}
      - {id: object_type, type: u4}
      # Every version of the header has its time in the same place.
      - {id: time_flags, type: u4, if: len_header >= 32, -column: false}
      - {size: 4, if: len_header >= 32}
      - {id: ticks, type: u8, if: len_header >= 32, -column: false}
      - size: 'len_header - (len_header >= 32 ? 32 : 16)'
      - id: body
        size: len_object - len_header
        type:
          switch-on: object_type
          cases:
            1: frame
            86: frame
            100: frame
            101: frame
            73: error_frame
            2: other_error_frame
            104: other_error_frame
      # Writers differ in which objects they pad, and by how much, so this takes all up to the next object's 'L'.
      - id: padding
        terminator: 0x4c
        consume: false
        eos-error: false
        if: len_object % 4 != 0
        valid: {expr: _.length <= 4 or _.max == 0, -reason: no object follows this one}
        -column: false
    instances:
      nanoseconds:
        value: 'time_flags == 1 ? ticks * 10000 : ticks'
        -column: false
      elapsed_ns:
        value: nanoseconds & 0x7fff_ffff_ffff_ffff
        if: nanoseconds <= 0x7fff_ffff_ffff_ffff
        doc: Since the start of the measurement.
      logged_at:
        value: _root.start_time.epoch_ms * 1000 + elapsed_ns / 1000
        -as: timestamp
        -unit: us
        doc: The file's start time, taken as UTC, plus elapsed_ns. NULL if the file has no start time.
  frame:
    doc: CAN and CAN FD frames.
    -table: frames
    seq:
      - {id: head, type: frame_head, if: not is_compact, -column: false}
      - {id: fd_head, type: fd_frame_head, if: _parent.object_type == 100, -column: false}
      - {id: compact, type: compact_frame_head, if: is_compact, -column: false}
      - id: content
        # Some writers count more bytes than they store, and Vector's tools then read zeros.
        size: 'len_data < len_room ? len_data : len_room'
        type: frame_data
        -pad: zero
        -prefix: false
    instances:
      channel:
        value: 'is_compact ? compact.channel : head.channel'
        doc: As the file numbers it, from 1.
      can_id: {value: id_word & 0x1fff_ffff, doc: Without its flag bit.}
      is_extended: {value: id_word >= 0x8000_0000}
      is_remote: {value: 'is_compact ? (compact.flags & 0x10) != 0 : (head.flags & 0x80) != 0'}
      is_transmitted:
        value: 'is_compact ? compact.direction != 0 : (head.flags & 1) != 0'
        doc: The logger sent it, or asked to. Otherwise it received it.
      is_fd: {value: (fd_flags & 1) != 0}
      bit_rate_switch: {value: (fd_flags & 2) != 0}
      error_state_indicator: {value: (fd_flags & 4) != 0}
      dlc:
        value: 'is_compact ? compact.dlc : head.dlc'
        doc: The length code as it was sent. In CAN FD, 9 to 15 stand for 12 to 64 bytes.
      is_compact: {value: _parent.object_type == 101, -column: false}
      id_word: {value: 'is_compact ? compact.id_word : head.id_word', -column: false}
      fd_flags:
        value: 'is_compact ? compact.flags >> 12 : _parent.object_type == 100 ? fd_head.flags : 0'
        -column: false
      len_data:
        value: >-
          is_remote ? 0
          : is_compact ? compact.len_data
          : _parent.object_type == 100 ? (fd_head.len_data < 64 ? fd_head.len_data : 64)
          : (dlc < 8 ? dlc : 8)
        -column: false
      len_room:
        value: 'is_compact ? compact.len_room : len_data'
        -column: false
  frame_head:
    seq:
      - {id: channel, type: u2}
      - {id: flags, type: u1}
      - {id: dlc, type: u1}
      - {id: id_word, type: u4}
  fd_frame_head:
    seq:
      - size: 5
      - {id: flags, type: u1}
      - {id: len_data, type: u1}
      - size: 5
  compact_frame_head:
    doc: Of CAN_FD_MESSAGE_64, which stores only as many bytes as the frame has.
    seq:
      - {id: channel, type: u1}
      - {id: dlc, type: u1}
      - {id: len_data, type: u1}
      - size: 1
      - {id: id_word, type: u4}
      - size: 4
      - {id: flags, type: u4}
      - size: 18
      - {id: direction, type: u1}
      - {id: ofs_timing, type: u1, doc: 'From the start of the object, or 0 if no bit timing follows the data.'}
      - size: 4
    instances:
      ofs_data: {value: _parent._parent.len_header + 40}
      has_timing: {value: ofs_timing >= ofs_data and ofs_timing <= _parent._parent.len_object}
      len_room: {value: '(has_timing ? ofs_timing : _parent._parent.len_object) - ofs_data'}
  frame_data:
    seq:
      - {id: data, size: _parent.len_data, doc: Empty in a remote frame.}
    instances:
      signals:
        pos: 0
        size: _parent.len_data
        if: not _parent.is_remote
        -column: false
        -payload:
          name: can
          numbers: [_parent.channel]
          params: {can_id: _parent.can_id, is_extended: _parent.is_extended}
          columns: [elapsed_ns, logged_at, channel, can_id]
  error_frame:
    doc: Error frames with the details that the controller gave (CAN_ERROR_EXT).
    -table: error_frames
    seq:
      - {id: channel, type: u2}
      - {id: bit_count, type: u2, doc: The length of the error frame.}
      - {id: valid_flags, type: u4, doc: 'What the controller filled in: 1 ecc, 2 error_flags, 4 position, 8 the length.'}
      - {id: ecc, type: u1, doc: The error code capture register of an SJA1000.}
      - {id: position, type: u1, doc: The bit of the damaged frame at which the error came.}
      - {id: dlc, type: u1}
      - size: 1
      - {id: frame_length_ns, type: u4}
      - {id: id_word, type: u4, -column: false}
      - {id: error_flags, type: u2}
      - size: 2
      - id: data
        size: '[dlc, 8, _io.size - _io.pos].min'
    instances:
      can_id: {value: id_word & 0x1fff_ffff, doc: 'Of the damaged frame, where the controller knows it.'}
      is_extended: {value: id_word >= 0x8000_0000}
  other_error_frame:
    doc: Error frames of CAN FD (CAN_FD_ERROR_64), and the old kind that gives only a channel (CAN_ERROR).
    -table: other_error_frames
    seq:
      - {id: old_channel, type: u2, if: not is_fd, -column: false}
      - {id: details, type: fd_error, if: is_fd, -prefix: false}
    instances:
      is_fd: {value: _parent.object_type == 104}
      channel: {value: 'is_fd ? details.fd_channel : old_channel'}
  fd_error:
    seq:
      - {id: fd_channel, type: u1, -column: false}
      - {id: dlc, type: u1}
      - {id: len_data, type: u1, -column: false}
      - {id: ecc, type: u1}
      - {id: valid_flags, type: u2}
      - {id: error_flags, type: u2}
      - size: 4
      - {id: id_word, type: u4, -column: false}
      - {id: frame_length_ns, type: u4}
      - size: 20
      - {id: position, type: u2}
      - size: 2
      - id: data
        size: '[len_data, _io.size - _io.pos].min'
    instances:
      can_id: {value: id_word & 0x1fff_ffff}
      is_extended: {value: id_word >= 0x8000_0000}
