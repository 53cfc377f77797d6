meta:
  id: orders
  title: Orders with their lines, and each line's discounts, as child tables
  endian: le
  encoding: UTF-8
seq:
  - {id: magic, contents: ORDS}
  - {id: orders, type: order, repeat: eos}
types:
  order:
    seq:
      - {id: placed_at, type: u4, -as: timestamp}
      - {id: customer, type: u4}
      - {id: state, type: u1, enum: state}
      - {id: num_lines, type: u1}
      - {id: lines, type: line, repeat: expr, repeat-expr: num_lines}
  line:
    seq:
      - {id: article, type: strz}
      - {id: quantity, type: u2}
      - {id: price, type: u4, -scale: 0.01}
      - {id: num_discounts, type: u1}
      - {id: discounts, type: discount, repeat: expr, repeat-expr: num_discounts}
    instances:
      cents: {value: quantity * price}
  discount:
    seq:
      - {id: code, type: u2}
      - {id: percent, type: u1}
enums:
  state: {0: open, 1: paid, 2: shipped}
