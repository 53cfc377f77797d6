# probe.ksy without its state. It has the same columns, but a time is only the step.
meta: {id: stateless_probe, endian: le}
seq:
  - {id: started_ms, type: u8}
  - {id: records, type: record, repeat: eos}
types:
  record:
    seq:
      - {id: sync, contents: [0xa5]}
      - {id: kind, type: u1}
      - {id: body, type: {switch-on: kind, cases: {0: time_mark, 1: sample}}}
      - {id: check, type: u1, -checksum: {algorithm: crc-8/maxim}}
  time_mark:
    seq: [{id: now_ms, type: u8}]
  sample:
    seq: [{id: step_ms, type: u1}, {id: level, type: s2}]
    instances:
      taken_at: {value: step_ms, -as: timestamp, -unit: ms}
