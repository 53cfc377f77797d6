meta:
  id: dlt
  title: AUTOSAR diagnostic log and trace (DLT) files
  endian: be
  encoding: UTF-8-escaped
doc: |
  Messages of protocol version 1, each after a storage header, as dlt-daemon and DLT Viewer write them.
  What a message says is read only by instances, and never makes it a reject.
doc-ref: AUTOSAR Log and Trace Protocol Specification, R19-11
-known-by: ['44 4c 54 01']
seq:
  - id: messages
    type: message
    repeat: eos
types:
  message:
    seq:
      - {id: pattern, contents: DLT}
      - id: storage_version
        type: u1
        valid: {eq: 1, -reason: only storage headers of version 1 can be read}
        -column: false
      - {id: seconds, type: u4le, -column: false}
      - {id: microseconds, type: u4le, -usual: {max: 1000000}, -column: false}
      - {id: storage_ecu_id, size: 4, type: strz, doc: The name that the logger gave the ECU.}
      - {id: version, type: b3, -usual: 1, -column: false}
      - {id: has_uptime, type: b1, -column: false}
      - {id: has_session_id, type: b1, -column: false}
      - {id: has_ecu_id, type: b1, -column: false}
      - {id: is_big_endian, type: b1, doc: The byte order of the arguments and of data.}
      - {id: has_extended_header, type: b1, -column: false}
      - {id: counter, type: u1, doc: It wraps after 255.}
      - id: length
        type: u2
        valid:
          min: 4 + 4 * (has_ecu_id.to_i + has_session_id.to_i + has_uptime.to_i) + 10 * has_extended_header.to_i
        -column: false
      - {id: body, size: length - 4, type: body, -prefix: false}
    instances:
      logged_at:
        value: seconds * 1000000 + microseconds
        if: microseconds <= 1000000
        -as: timestamp
        -unit: us
        doc: When the logger stored the message, by its own clock.
  body:
    seq:
      - {id: own_ecu_id, size: 4, type: strz, if: _parent.has_ecu_id, -column: false}
      - {id: session_id, type: u4, if: _parent.has_session_id, doc: As a rule the id of the process.}
      - {id: uptime, type: u4, if: _parent.has_uptime, -scale: 0.0001, doc: Seconds since the ECU started.}
      - {id: extended, type: extended_header, if: _parent.has_extended_header, -prefix: false}
      - id: payload
        size-eos: true
        type: 'payload(_parent.is_big_endian, _parent.has_extended_header ? extended.info : 0)'
        -prefix: false
    instances:
      ecu_id:
        value: '_parent.has_ecu_id ? own_ecu_id : _parent.storage_ecu_id'
        doc: The message's own, or else that of the storage header.
  extended_header:
    seq:
      - {id: info, type: u1, -column: false}
      - {id: argument_count, type: u1}
      - {id: application_id, size: 4, type: strz}
      - {id: context_id, size: 4, type: strz}
    instances:
      message_type: {value: info >> 1 & 7, enum: message_type}
      level: {value: info >> 4, enum: level, if: message_type == message_type::log}
      subtype:
        value: (info >> 1 & 7) << 4 | info >> 4
        enum: subtype
        if: message_type != message_type::log
        doc: What a trace or control message is.
  payload:
    meta: &payload_order
      endian:
        switch-on: is_big_endian
        cases: {true: be, false: le}
    params:
      - {id: is_big_endian, type: bool}
      - {id: info, type: u1, doc: The extended header's first byte.}
    instances:
      is_control: {value: (info & 0x0e) == 0x06, -column: false}
      is_verbose:
        value: (info & 1) == 1
        doc: Whether the message describes its own arguments.
      has_arguments: {value: is_verbose and _io.size > 0, -column: false}
      has_id: {value: not is_verbose and _io.size >= 4, -column: false}
      message_id: {pos: 0, type: u4, if: has_id, doc: 'Of a non-verbose message, or the service of a control message.'}
      service: {value: message_id, enum: service, if: has_id and is_control}
      status: {pos: 4, type: u1, enum: status, if: info == 0x26 and _io.size > 4, doc: Of a control response.}
      data:
        pos: 'has_id ? 4 : 0'
        size-eos: true
        if: not is_verbose
        doc: What follows the id of a non-verbose or control message.
      text:
        pos: 0
        type: argument(is_big_endian, _io.size - _io.pos, _index)
        repeat: eos
        if: is_verbose
        -concat: word
        doc: The arguments, with spaces between them.
      arguments:
        pos: 0
        type: argument(is_big_endian, _io.size - _io.pos, _index)
        repeat: eos
        if: has_arguments
        doc: The arguments of verbose messages. The members of a struct are the rows that follow it.
  argument:
    meta: *payload_order
    params:
      - {id: is_big_endian, type: bool}
      - {id: room, type: u2, doc: The bytes that are left of the message.}
      - {id: index, type: u2}
    seq:
      - {id: type_info, type: u4, if: room >= 4, -column: false}
      - id: shape
        type: 'shape(is_big_endian, room >= 4 ? type_info : 0, _io.size - _io.pos)'
        -column: false
      - id: content
        size: shape.len_content
        type: content(is_big_endian, shape)
        if: is_whole
        -prefix: false
      - id: undecoded
        size-eos: true
        if: not is_whole
        doc: The rest of the message, after the lengths of an argument that is cut short or of no known type.
    instances:
      is_whole: {value: shape.len_content <= room - 4 - shape.len_lengths and shape.is_sound, -column: false}
      word:
        value: 'is_whole ? (index == 0 ? "" : " ") + content.text : ""'
        -column: false
  shape:
    doc: What an argument's type info says, and the lengths that follow it.
    meta: *payload_order
    params:
      - {id: is_big_endian, type: bool}
      - {id: info, type: u4}
      - {id: room, type: u2}
    seq:
      - id: count_field
        type: u2
        if: has_count and room >= 2
        doc: The bytes of a string or of raw data, the members of a struct, or the dimensions of an array.
      - {id: dimensions, type: u2, repeat: expr, repeat-expr: 'fits ? num_dimensions : 0'}
      - {id: name_field, type: u2, if: has_name and fits}
      - {id: unit_field, type: u2, if: has_unit and fits}
    instances:
      kind: {value: info & 0x66f0, enum: kind}
      width: {value: 'kind == kind::bool and (info & 15) == 0 ? 1 : 1 << (info & 15) >> 1'}
      coding: {value: info >> 15 & 7}
      is_integer: {value: kind == kind::signed or kind == kind::unsigned}
      is_number: {value: is_integer or kind == kind::float or kind == kind::bool}
      is_text: {value: kind == kind::string or kind == kind::trace_info}
      is_array: {value: is_number and (info & 0x100) != 0}
      is_fixed_point: {value: is_integer and (info & 0x1000) != 0}
      has_count: {value: is_array or is_text or kind == kind::raw or kind == kind::struct}
      has_name: {value: (info & 0x800) != 0 and kind != kind::trace_info}
      has_unit: {value: has_name and is_number and (is_array or kind != kind::bool)}
      count: {value: 'has_count and room >= 2 ? count_field : 0'}
      num_dimensions: {value: 'is_array ? count : 0'}
      len_lengths: {value: 2 * (has_count.to_i + num_dimensions + has_name.to_i + has_unit.to_i)}
      fits: {value: len_lengths <= room and num_dimensions <= 3}
      is_sound:
        value: 'fits and (is_number ? width >= 1 and width <= 16 : has_count and (info & 0x100) == 0)'
      len_name: {value: 'has_name and fits ? name_field : 0'}
      len_unit: {value: 'has_unit and fits ? unit_field : 0'}
      len_offset: {value: 'width < 4 ? 4 : width'}
      num_numbers:
        value: >-
          (dimensions.size > 0 ? dimensions[0] : 1) * (dimensions.size > 1 ? dimensions[1] : 1)
          * (dimensions.size > 2 ? dimensions[2] : 1)
      len_value: {value: 'is_number ? width * num_numbers : kind == kind::struct ? 0 : count'}
      len_content: {value: 'len_name + len_unit + (is_fixed_point ? 4 + len_offset : 0) + len_value'}
  content:
    meta: *payload_order
    params:
      - {id: is_big_endian, type: bool}
      - {id: shape, type: shape}
    seq:
      - {id: name, size: shape.len_name, type: strz, if: shape.has_name}
      - {id: unit, size: shape.len_unit, type: strz, if: shape.has_unit}
      - {id: quantization, type: f4, if: shape.is_fixed_point, -column: false}
      - id: offset
        size: shape.len_offset
        process: print("s" + shape.len_offset.to_s + order, "")
        if: shape.is_fixed_point
        -column: false
      - {id: value, size-eos: true, type: 'value(is_big_endian, shape)', -prefix: false}
    instances:
      order: {value: 'is_big_endian ? "be" : "le"', -column: false}
      text: {value: value.text, doc: The value as the message's text shows it.}
  value:
    meta: *payload_order
    params:
      - {id: is_big_endian, type: bool}
      - {id: shape, type: shape}
    instances:
      kind: {value: shape.kind}
      is_scalar: {value: not shape.is_array, -column: false}
      is_float:
        value: kind == kind::float and shape.width >= 2 and shape.width <= 8
        -column: false
      is_printed: {value: shape.is_number and (is_float or kind != kind::float), -column: false}
      bool_value: {pos: 0, size-eos: true, if: is_scalar and kind == kind::bool, -as: bool}
      integer_value:
        pos: 0
        size-eos: true
        process: 'print((kind == kind::signed ? "s" : "u") + size_and_order, "")'
        if: is_scalar and shape.is_integer
        -as: digits
      single: {pos: 0, type: f4, if: is_scalar and is_float and shape.width == 4, -column: false}
      double: {pos: 0, type: f8, if: is_scalar and is_float and shape.width == 8, -column: false}
      half: {pos: 0, type: half(is_big_endian), if: is_scalar and is_float and shape.width == 2, -column: false}
      float_value:
        value: >-
          shape.is_fixed_point
          ? integer_value.to_s("ASCII").to_i * _parent.quantization + _parent.offset.to_s("ASCII").to_i
          : shape.width == 2 ? half.number : shape.width == 4 ? single : double
        if: is_scalar and (is_float or shape.is_fixed_point)
        -lenient: true
        doc: A float, or the physical value of a fixed-point number.
      string_value: {pos: 0, size-eos: true, type: strz, if: shape.is_text}
      bytes_value:
        pos: 0
        size-eos: true
        if: kind == kind::raw or shape.is_array or (kind == kind::float and not is_float)
        doc: Raw data, the items of an array, or a float of 8 or 128 bits.
      dimensions: {value: shape.dimensions, if: shape.is_array}
      member_count: {value: shape.count, if: kind == kind::struct}
      size_and_order: {value: shape.width.to_s + _parent.order, -column: false}
      radix:
        value: 'kind != kind::unsigned or not is_scalar ? "" : shape.coding == 2 ? "x" : shape.coding == 3 ? "b" : ""'
        -column: false
      letter:
        value: 'radix != "" ? radix : is_float ? "f" : kind == kind::signed ? "s" : "u"'
        -column: false
      printed:
        pos: 0
        size-eos: true
        process: >-
          print(is_printed ? letter + size_and_order : "x1", is_printed ? "," : kind == kind::raw ? "'" : " ")
        if: not shape.is_text
        -column: false
      numbers: {value: printed.to_s("UTF-8"), if: not shape.is_text, -column: false}
      text:
        value: >-
          shape.is_text ? string_value : shape.is_array ? "{" + numbers + "}"
          : kind == kind::struct ? "struct(" + shape.count.to_s + ")"
          : radix != "" ? "0" + radix + numbers : numbers
        -column: false
  half:
    meta: *payload_order
    params:
      - {id: is_big_endian, type: bool}
    seq:
      - {id: bits, type: u2}
    instances:
      exponent: {value: bits >> 10 & 31}
      steps: {value: 'exponent == 0 ? bits & 1023 : (1024 + (bits & 1023)) << exponent >> 1'}
      number: {value: '(bits >> 15 == 1 ? -steps : steps) / 16777216.0', if: exponent < 31}
enums:
  message_type: {0: log, 1: app_trace, 2: network_trace, 3: control}
  level: {1: fatal, 2: error, 3: warn, 4: info, 5: debug, 6: verbose}
  subtype:
    0x11: variable
    0x12: function_in
    0x13: function_out
    0x14: state
    0x15: vfb
    0x21: ipc
    0x22: can
    0x23: flexray
    0x24: most
    0x25: ethernet
    0x26: someip
    0x31: request
    0x32: response
    0x33: time
  kind:
    0x10: bool
    0x20: signed
    0x40: unsigned
    0x80: float
    0x200: string
    0x400: raw
    0x2000: trace_info
    0x4000: struct
  status: {0: ok, 1: not_supported, 2: error, 3: permission_denied, 4: warning, 8: no_matching_context_id}
  service:
    0x01: set_log_level
    0x02: set_trace_status
    0x03: get_log_info
    0x04: get_default_log_level
    0x05: store_config
    0x06: reset_to_factory_default
    0x07: set_com_interface_status
    0x08: set_com_interface_max_bandwidth
    0x09: set_verbose_mode
    0x0a: set_message_filtering
    0x0b: set_timing_packets
    0x0c: get_local_time
    0x0d: use_ecu_id
    0x0e: use_session_id
    0x0f: use_timestamp
    0x10: use_extended_header
    0x11: set_default_log_level
    0x12: set_default_trace_status
    0x13: get_software_version
    0x14: message_buffer_overflow
    0x15: get_default_trace_status
    0x17: get_log_channel_names
    0x1f: get_trace_status
    0x20: set_log_channel_assignment
    0x21: set_log_channel_threshold
    0x22: get_log_channel_threshold
    0x23: buffer_overflow_notification
    0x24: sync_time_stamp
    0xf01: unregister_context
    0xf02: connection_info
    0xf03: timezone
    0xf04: marker
