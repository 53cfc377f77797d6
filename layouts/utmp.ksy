meta:
  id: utmp
  title: Linux login records (utmp, wtmp, btmp)
  encoding: UTF-8
doc: |
  glibc's records of 384 bytes (x86-64 and 32-bit systems) or 400 (64-bit ARM and s390x), in either byte
  order, as the first record shows. Text ends at its first NUL, and is NULL if it is not UTF-8.
doc-ref: utmp(5)
seq:
  - id: entries
    size: 'is_wide ? 400 : 384'
    type: entry
    repeat: eos
instances:
  first:
    pos: 0
    type: first_entry
    -column: false
  is_big_endian:
    value: first.is_big_endian
    -column: false
  is_wide:
    value: 'is_big_endian ? first.is_wide_big : first.is_wide_little'
    -column: false
types:
  first_entry:
    doc: The files have no mark. A record that tells nothing is taken for the usual kind, that of x86-64.
    seq:
      - {id: type, type: u2be}
      - size: 2
      - {id: pid, type: u4be}
      - {id: names, size: 332}
      # From byte 340. Narrow: seconds, microseconds, the address. Wide: half the session, then two words for each.
      - {id: words, type: u4be, repeat: expr, repeat-expr: 5}
    instances:
      # A pid is below 2^22, and seconds since 1970 are above it.
      is_big_endian:
        value: 'pid < 0x40_0000 and (type == 0 ? pid % 256 != 0 : type <= 9)'
      is_wide_big:
        value: words[0] < 0x40_0000 and words[1] == 0 and words[2] != 0 and words[3] == 0
      is_wide_little:
        value: words[0] == 0 and words[1] != 0 and words[2] == 0 and words[4] == 0 and (words[3] != 0 or words[1] % 256 != 0)
  entry:
    meta:
      endian:
        switch-on: _root.is_big_endian
        cases: {true: be, false: le}
    seq:
      - id: type
        type: s2
        valid: {min: 0, max: 255}
        -usual: {min: 1, max: 9}
      - {size: 2, -usual: {eq: '[0, 0]'}}
      - {id: pid, type: s4, -usual: {min: 0, max: 0x40_0000}}
      - id: line
        type: strz
        size: 32
        -lenient: true
        doc: The terminal's device name, without /dev/.
      - id: id
        type: strz
        size: 4
        -lenient: true
        doc: The end of the terminal's name, or an inittab id.
      - {id: user_name, type: strz, size: 32, -lenient: true}
      - id: host
        type: strz
        size: 256
        -lenient: true
        doc: The remote host, or for a boot the kernel's version.
      - {id: termination_status, type: s2}
      - {id: exit_status, type: s2}
      - id: session
        type: {switch-on: _root.is_wide, cases: {true: s8, false: s4}}
      - id: tv_sec
        type: {switch-on: _root.is_wide, cases: {true: s8, false: u4}}
        -usual: {min: 1, max: 0xffff_ffff}
      - id: tv_usec
        type: {switch-on: _root.is_wide, cases: {true: s8, false: s4}}
        valid: {min: 0, max: 999999}
      - {id: remote, type: remote_address, size: 16}
    instances:
      kind:
        value: type
        enum: entry_kind
      logged_at:
        value: tv_sec * 1000000 + tv_usec
        -as: timestamp
        -unit: us
  remote_address:
    meta:
      endian: be
    seq:
      - size: 4
      - {id: second_word, type: u4, -column: false}
      - {id: last_words, type: s8, -column: false}
    instances:
      address:
        pos: 0
        size: 'second_word == 0 and last_words == 0 ? 4 : 16'
        -as: inet
        doc: IPv4 fills only the first four of the sixteen bytes.
enums:
  entry_kind:
    0: empty
    1: run_level
    2: boot_time
    3: new_time
    4: old_time
    5: init_process
    6: login_process
    7: user_process
    8: dead_process
    9: accounting
