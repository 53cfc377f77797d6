meta:
  id: utmp
  title: Linux login records (utmp, wtmp, btmp)
  endian: le
  encoding: UTF-8
doc: |
  The 384-byte records of glibc on x86-64 and on 32-bit little-endian systems. Text ends at its
  first NUL, and is NULL if it is not UTF-8.
doc-ref: utmp(5)
seq:
  - id: entries
    type: entry
    repeat: eos
types:
  entry:
    seq:
      - id: type
        type: s2
        valid: {min: 0, max: 255}
      - size: 2
      - {id: pid, type: s4}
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
      - {id: session, type: s4}
      - {id: tv_sec, type: u4}
      - id: tv_usec
        type: s4
        valid: {min: 0, max: 999999}
      - {id: remote, type: remote_address, size: 16}
      - size: 20
    instances:
      kind:
        value: type
        enum: entry_kind
      logged_at:
        value: tv_sec * 1000000 + tv_usec
        -as: timestamp
        -unit: us
  remote_address:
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
