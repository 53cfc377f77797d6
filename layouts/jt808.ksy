meta:
  id: jt808
  title: JT/T 808 vehicle terminal messages (2011, 2013 and 2019)
  endian: be
doc: |
  Frames between 0x7e flags, escaped and checked. Locations and general responses have tables of their
  own. Every other message, and any that is encrypted, split or too short, keeps its body as bytes.
doc-ref: JT/T 808-2013 and JT/T 808-2019
seq:
  - id: messages
    type: frame
    repeat: eos
types:
  frame:
    seq:
      - id: flag
        contents: [0x7e]
      - id: message
        terminator: 0x7e
        process: jt808
        type: message
        -prefix: false
  message:
    seq:
      # There is no message 0, and zeros between two flags would pass the check.
      - {id: message_id, type: u2, valid: {min: 1}}
      - type: b1
      - {id: is_2019, type: b1, -column: false}
      - {id: is_split, type: b1, -column: false}
      - {id: encryption, type: b3, doc: '0 for none, 1 for RSA.'}
      - {id: body_length, type: b10}
      - {id: protocol_version, type: u1, if: is_2019, doc: Only in the 2019 header.}
      - id: phone
        size: 'is_2019 ? 10 : 6'
        -as: hex
        doc: BCD digits. Some terminals put an id with letters here.
      - {id: serial_number, type: u2}
      - {id: part_count, type: u2, if: is_split}
      - {id: part_number, type: u2, if: is_split, doc: From 1.}
      - id: body
        size: body_length
        type:
          switch-on: 'encryption == 0 and not is_split and body_length >= shortest_body ? message_id : 0'
          cases:
            0x0001: general_response
            0x8001: general_response
            0x0200: location_report
            0x0201: location_reply
            0x0500: location_reply
            0x0704: location_batch
      - id: check
        type: u1
        valid: {expr: _io.eof}
        -checksum: {algorithm: xor8}
    instances:
      shortest_body:
        value: 'message_id == 0x0200 ? 28 : message_id == 0x0201 or message_id == 0x0500 ? 30 : 5'
        -column: false
  general_response:
    seq:
      - {id: request_serial_number, type: u2}
      - {id: request_id, type: u2}
      - {id: result, type: u1, enum: response_result}
  location_report:
    seq:
      - {id: alarms, type: u4}
      - {id: status, type: u4}
      - {id: unsigned_latitude, type: u4, -column: false}
      - {id: unsigned_longitude, type: u4, -column: false}
      - {id: altitude, type: u2, doc: Metres.}
      - {id: speed, type: u2, -scale: 0.1, doc: Kilometres an hour.}
      - {id: direction, type: u2, doc: Degrees clockwise from north.}
      - id: located_at
        size: 6
        -as: timestamp
        -format: yyMMddHHmmss
        -zone: '+08:00'
        -lenient: true
        doc: NULL if the terminal did not know the time.
      - {id: extras, type: extra, repeat: eos}
    instances:
      is_ignition_on:
        value: (status & 1) != 0
      has_fix:
        value: (status & 2) != 0
      latitude:
        value: '(status & 4) == 0 ? unsigned_latitude : -unsigned_latitude'
        -scale: 0.000001
        doc: Degrees, negative in the south.
      longitude:
        value: '(status & 8) == 0 ? unsigned_longitude : -unsigned_longitude'
        -scale: 0.000001
        doc: Degrees, negative in the west.
  extra:
    doc: Vendors' items often overrun the body, so the last one takes what is left.
    seq:
      - {id: id, type: u1, doc: '1 is the odometer in 0.1 km, 2 the fuel in 0.1 litres.'}
      - {id: stated_length, type: u1, if: not _io.eof, -column: false}
      - id: value
        size: '_io.eof ? 0 : stated_length < _io.size - _io.pos ? stated_length : _io.size - _io.pos'
    instances:
      number:
        value: value
        if: value.size >= 1 and value.size <= 4
        -as: unsigned
        doc: A value of up to four bytes, as an integer.
  location_reply:
    seq:
      - {id: request_serial_number, type: u2}
      - {id: location, type: location_report, -prefix: false}
  location_batch:
    seq:
      - {id: item_count, type: u2}
      - {id: is_backlog, type: u1, -as: bool, doc: Stored while out of coverage.}
      - {id: items, type: batch_item, repeat: eos}
  batch_item:
    seq:
      - {id: stated_length, type: u2, if: _io.size - _io.pos >= 2, -column: false}
      - id: location
        size: stated_length
        type: location_report
        if: is_whole
        -prefix: false
      - {id: remainder, size-eos: true, if: not is_whole, doc: The end of a batch that holds no whole report.}
    instances:
      is_whole:
        value: _io.size - _io.pos >= 28 and stated_length >= 28 and stated_length <= _io.size - _io.pos
        -column: false
enums:
  response_result:
    0: success
    1: failure
    2: malformed
    3: unsupported
    4: alarm_confirmed
