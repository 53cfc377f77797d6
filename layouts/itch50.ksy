meta:
  id: itch50
  title: Nasdaq TotalView-ITCH 5.0 market data
  endian: be
  encoding: ASCII
doc: Messages that each follow a two-byte length, as in Nasdaq's daily files. Prices are exact, in dollars.
doc-ref: Nasdaq TotalView-ITCH 5.0 specification
seq:
  - id: messages
    type: frame
    repeat: eos
    # A length of zero ends a session.
    -end-mark: [0, 0]
instances:
  first_length:
    pos: 0
    type: u2
    -column: false
types:
  frame:
    seq:
      - id: stated_length
        type: u2
        valid: {max: 1024}
        # Some tools write zero for every length, which the type then implies.
        -usual: {expr: _ != 0 or _root.first_length == 0}
        -column: false
      - id: kind
        size: 1
        type: kind
        -usual: {expr: _.known_length != 0 and (stated_length == _.known_length or stated_length == 0)}
        -prefix: false
      - id: message
        size: '(stated_length != 0 ? stated_length : kind.known_length) - 1'
        type: message
        -prefix: false
    instances:
      message_type:
        value: kind.message_type
        -column: false
  kind:
    seq:
      - {id: message_type, type: str, size: 1, encoding: ISO-8859-1}
    instances:
      code: {pos: 0, type: u1, -column: false}
      known_length:
        # By letter from A to Y, and then h. A type that this version lacks has 0.
        value: >-
          code >= 0x41 and code <= 0x59
          ? [36, 19, 36, 19, 31, 40, 0, 25, 50, 35, 28, 26, 0,
          20, 48, 44, 40, 39, 12, 0, 35, 35, 12, 23, 20][code - 0x41]
          : code == 0x68 ? 21 : 0
        -column: false
  message:
    seq:
      - {id: stock_locate, type: u2, doc: The number that stock_directory gives the stock for this day.}
      - {id: tracking_number, type: u2}
      - {id: timestamp_ns, type: b48, doc: Nanoseconds since midnight in New York.}
      - id: body
        size-eos: true
        type:
          switch-on: _parent.kind.message_type
          cases:
            '"S"': system_event
            '"R"': stock_directory
            '"H"': stock_trading_action
            '"Y"': reg_sho_restriction
            '"L"': market_participant_position
            '"V"': mwcb_decline_level
            '"W"': mwcb_status
            '"K"': ipo_quoting_period
            '"J"': luld_auction_collar
            '"h"': operational_halt
            '"A"': add_order
            '"F"': add_order_with_mpid
            '"E"': order_executed
            '"C"': order_executed_with_price
            '"X"': order_cancel
            '"D"': order_delete
            '"U"': order_replace
            '"P"': trade
            '"Q"': cross_trade
            '"B"': broken_trade
            '"I"': net_order_imbalance
            '"N"': retail_price_improvement
            '"O"': direct_listing_price_discovery
  system_event:
    seq:
      - {id: event_code, type: str, size: 1, doc: 'O, S, Q start messages, system hours and market hours. M, E, C end them.'}
  stock_directory:
    seq:
      - {id: stock, type: str, size: 8, pad-right: 0x20}
      - {id: market_category, type: str, size: 1}
      - {id: financial_status, type: str, size: 1}
      - {id: round_lot_size, type: u4}
      - {id: round_lots_only, type: str, size: 1}
      - {id: issue_classification, type: str, size: 1}
      - {id: issue_sub_type, type: str, size: 2, pad-right: 0x20}
      - {id: authenticity, type: str, size: 1}
      - {id: short_sale_threshold, type: str, size: 1}
      - {id: ipo_flag, type: str, size: 1}
      - {id: luld_tier, type: str, size: 1}
      - {id: etp_flag, type: str, size: 1}
      - {id: etp_leverage_factor, type: u4}
      - {id: inverse_indicator, type: str, size: 1}
  stock_trading_action:
    seq:
      - {id: stock, type: str, size: 8, pad-right: 0x20}
      - {id: trading_state, type: str, size: 1}
      - size: 1
      - {id: reason, type: str, size: 4, pad-right: 0x20}
  reg_sho_restriction:
    seq:
      - {id: stock, type: str, size: 8, pad-right: 0x20}
      - {id: reg_sho_action, type: str, size: 1}
  market_participant_position:
    seq:
      - {id: mpid, type: str, size: 4, pad-right: 0x20}
      - {id: stock, type: str, size: 8, pad-right: 0x20}
      - {id: primary_market_maker, type: str, size: 1}
      - {id: market_maker_mode, type: str, size: 1}
      - {id: participant_state, type: str, size: 1}
  mwcb_decline_level:
    doc: The levels of the market-wide circuit breaker.
    seq:
      - {id: level_1, type: u8, -scale: 0.00000001}
      - {id: level_2, type: u8, -scale: 0.00000001}
      - {id: level_3, type: u8, -scale: 0.00000001}
  mwcb_status:
    seq:
      - {id: breached_level, type: str, size: 1}
  ipo_quoting_period:
    seq:
      - {id: stock, type: str, size: 8, pad-right: 0x20}
      - {id: release_time, type: u4, -as: time, -lenient: true}
      - {id: release_qualifier, type: str, size: 1}
      - {id: ipo_price, type: u4, -scale: 0.0001}
  luld_auction_collar:
    seq:
      - {id: stock, type: str, size: 8, pad-right: 0x20}
      - {id: reference_price, type: u4, -scale: 0.0001}
      - {id: upper_price, type: u4, -scale: 0.0001}
      - {id: lower_price, type: u4, -scale: 0.0001}
      - {id: extension, type: u4}
  operational_halt:
    seq:
      - {id: stock, type: str, size: 8, pad-right: 0x20}
      - {id: market_code, type: str, size: 1}
      - {id: halt_action, type: str, size: 1}
  add_order:
    seq:
      - {id: order_reference, type: u8}
      - {id: side, type: str, size: 1, doc: 'B to buy, S to sell.'}
      - {id: shares, type: u4}
      - {id: stock, type: str, size: 8, pad-right: 0x20}
      - {id: price, type: u4, -scale: 0.0001}
  add_order_with_mpid:
    seq:
      - {id: order_reference, type: u8}
      - {id: side, type: str, size: 1}
      - {id: shares, type: u4}
      - {id: stock, type: str, size: 8, pad-right: 0x20}
      - {id: price, type: u4, -scale: 0.0001}
      - {id: attribution, type: str, size: 4, pad-right: 0x20}
  order_executed:
    seq:
      - {id: order_reference, type: u8}
      - {id: executed_shares, type: u4}
      - {id: match_number, type: u8}
  order_executed_with_price:
    seq:
      - {id: order_reference, type: u8}
      - {id: executed_shares, type: u4}
      - {id: match_number, type: u8}
      - {id: printable, type: str, size: 1}
      - {id: execution_price, type: u4, -scale: 0.0001}
  order_cancel:
    seq:
      - {id: order_reference, type: u8}
      - {id: cancelled_shares, type: u4}
  order_delete:
    seq:
      - {id: order_reference, type: u8}
  order_replace:
    seq:
      - {id: original_order_reference, type: u8}
      - {id: new_order_reference, type: u8}
      - {id: shares, type: u4}
      - {id: price, type: u4, -scale: 0.0001}
  trade:
    doc: A match of an order that was not displayed.
    seq:
      - {id: order_reference, type: u8}
      - {id: side, type: str, size: 1}
      - {id: shares, type: u4}
      - {id: stock, type: str, size: 8, pad-right: 0x20}
      - {id: price, type: u4, -scale: 0.0001}
      - {id: match_number, type: u8}
  cross_trade:
    seq:
      - {id: shares, type: u8}
      - {id: stock, type: str, size: 8, pad-right: 0x20}
      - {id: cross_price, type: u4, -scale: 0.0001}
      - {id: match_number, type: u8}
      - {id: cross_type, type: str, size: 1}
  broken_trade:
    seq:
      - {id: match_number, type: u8}
  net_order_imbalance:
    seq:
      - {id: paired_shares, type: u8}
      - {id: imbalance_shares, type: u8}
      - {id: imbalance_direction, type: str, size: 1}
      - {id: stock, type: str, size: 8, pad-right: 0x20}
      - {id: far_price, type: u4, -scale: 0.0001}
      - {id: near_price, type: u4, -scale: 0.0001}
      - {id: reference_price, type: u4, -scale: 0.0001}
      - {id: cross_type, type: str, size: 1}
      - {id: price_variation, type: str, size: 1}
  retail_price_improvement:
    seq:
      - {id: stock, type: str, size: 8, pad-right: 0x20}
      - {id: interest_flag, type: str, size: 1}
  direct_listing_price_discovery:
    seq:
      - {id: stock, type: str, size: 8, pad-right: 0x20}
      - {id: open_eligibility, type: str, size: 1}
      - {id: minimum_price, type: u4, -scale: 0.0001}
      - {id: maximum_price, type: u4, -scale: 0.0001}
      - {id: near_execution_price, type: u4, -scale: 0.0001}
      - {id: near_execution_time, type: u8}
      - {id: lower_collar, type: u4, -scale: 0.0001}
      - {id: upper_collar, type: u4, -scale: 0.0001}
