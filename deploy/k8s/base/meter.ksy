meta:
  id: meter
  title: An example, to be replaced by your own layout
  endian: le
seq:
  - id: readings
    type: reading
    repeat: eos
types:
  reading:
    seq:
      - {id: taken_at, type: u4, -as: timestamp}
      - {id: meter_id, type: u2}
      - {id: kilowatt_hours, type: u4, -scale: 0.001}
