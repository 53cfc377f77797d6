meta:
  id: ubx
  title: u-blox GNSS receiver frames (UBX)
  endian: le
  bit-endian: le
doc: |
  Every frame with a good checksum is a record. Common messages have tables of their own, with u-blox's
  field names; itow is the GPS time of week in milliseconds. Other messages, polls and unknown versions
  keep their payload as bytes. NMEA and RTCM between the frames are junk.
doc-ref: u-blox receiver and interface descriptions, generations 6 to 10
seq:
  - id: frames
    type: frame
    repeat: eos
types:
  frame:
    seq:
      - id: sync
        contents: [0xb5, 0x62]
      # There is no class 0, and zeros after the sync bytes would pass the checksum.
      - {id: message_class, type: u1, valid: {min: 1}}
      - {id: message_id, type: u1}
      - {id: payload_length, type: u2}
      - id: payload
        size: payload_length
        type:
          # The length is part of the key, as a poll or another version has the same class and id.
          switch-on: message * 0x10000 + fixed_length
          cases:
            0x0101_0014: nav_posecef
            0x0102_001c: nav_posllh
            0x0103_0010: nav_status
            0x0104_0012: nav_dop
            0x0105_0020: nav_att
            0x0106_0034: nav_sol
            0x0107_0054: nav_pvt
            0x0107_005c: nav_pvt
            0x0109_0014: nav_odo
            0x0111_0014: nav_velecef
            0x0112_0024: nav_velned
            0x0114_0024: nav_hpposllh
            0x0120_0010: nav_timegps
            0x0121_0014: nav_timeutc
            0x0122_0014: nav_clock
            0x0130_0008: nav_svinfo
            0x0135_0008: nav_sat
            0x013c_0040: nav_relposned
            0x0143_0008: nav_sig
            0x0161_0004: nav_eoe
            0x0500_0002: ack_nak
            0x0501_0002: ack_ack
            0x068a_0004: cfg_valset
            0x068b_0004: cfg_valget
      - id: checksum
        type: u2
        -checksum: {algorithm: fletcher8, from: message_class, to: payload}
    instances:
      message:
        value: message_class * 0x100 + message_id
        -column: false
      fixed_length:
        doc: The payload's length without the blocks that repeat at its end.
        value: >-
          message == 0x0130 or message == 0x0135 ? payload_length % 12
          : message == 0x0143 ? payload_length % 16
          : (message == 0x068a or message == 0x068b) and payload_length > 4 ? 4
          : payload_length
        -column: false
  nav_posecef:
    doc: Position from the centre of the Earth, in centimetres.
    seq:
      - {id: itow, type: u4}
      - {id: ecef_x, type: s4}
      - {id: ecef_y, type: s4}
      - {id: ecef_z, type: s4}
      - {id: p_acc, type: u4}
  nav_posllh:
    doc: Position in degrees, with heights and accuracies in millimetres.
    seq:
      - {id: itow, type: u4}
      - {id: lon, type: s4, -scale: 1e-7}
      - {id: lat, type: s4, -scale: 1e-7}
      - {id: height, type: s4}
      - {id: h_msl, type: s4}
      - {id: h_acc, type: u4}
      - {id: v_acc, type: u4}
  nav_status:
    doc: The state of the receiver.
    seq:
      - {id: itow, type: u4}
      - {id: gps_fix, type: u1, enum: fix_type}
      - {id: flags, type: u1}
      - {id: fix_stat, type: u1}
      - {id: flags2, type: u1}
      - {id: ttff, type: u4, doc: Milliseconds to the first fix.}
      - {id: msss, type: u4, doc: Milliseconds since start-up.}
  nav_dop:
    doc: Dilution of precision.
    seq:
      - {id: itow, type: u4}
      - {id: g_dop, type: u2, -scale: 0.01}
      - {id: p_dop, type: u2, -scale: 0.01}
      - {id: t_dop, type: u2, -scale: 0.01}
      - {id: v_dop, type: u2, -scale: 0.01}
      - {id: h_dop, type: u2, -scale: 0.01}
      - {id: n_dop, type: u2, -scale: 0.01}
      - {id: e_dop, type: u2, -scale: 0.01}
  nav_att:
    doc: Attitude, in degrees.
    seq:
      - {id: itow, type: u4}
      - {id: version, type: u1}
      - size: 3
      - {id: roll, type: s4, -scale: 1e-5}
      - {id: pitch, type: s4, -scale: 1e-5}
      - {id: heading, type: s4, -scale: 1e-5}
      - {id: acc_roll, type: u4, -scale: 1e-5}
      - {id: acc_pitch, type: u4, -scale: 1e-5}
      - {id: acc_heading, type: u4, -scale: 1e-5}
  nav_sol:
    doc: The solution of older receivers, in centimetres and centimetres a second.
    seq:
      - {id: itow, type: u4}
      - {id: ftow, type: s4}
      - {id: week, type: s2}
      - {id: gps_fix, type: u1, enum: fix_type}
      - {id: flags, type: u1}
      - {id: ecef_x, type: s4}
      - {id: ecef_y, type: s4}
      - {id: ecef_z, type: s4}
      - {id: p_acc, type: u4}
      - {id: ecef_vx, type: s4}
      - {id: ecef_vy, type: s4}
      - {id: ecef_vz, type: s4}
      - {id: s_acc, type: u4}
      - {id: p_dop, type: u2, -scale: 0.01}
      - size: 1
      - {id: num_sv, type: u1}
  nav_pvt:
    doc: Position, velocity and time, in degrees, millimetres and millimetres a second.
    seq:
      - {id: itow, type: u4}
      - {id: utc, type: calendar_time, -prefix: false}
      - {id: valid, type: u1}
      - {id: t_acc, type: u4, doc: Nanoseconds.}
      - {id: nano, type: s4}
      - {id: fix_type, type: u1, enum: fix_type}
      - {id: gnss_fix_ok, type: b1}
      - {id: diff_soln, type: b1}
      - {id: psm_state, type: b3}
      - {id: head_veh_valid, type: b1}
      - {id: carr_soln, type: b2, doc: '1 for RTK float, 2 for RTK fixed.'}
      - {id: flags2, type: u1}
      - {id: num_sv, type: u1}
      - {id: lon, type: s4, -scale: 1e-7}
      - {id: lat, type: s4, -scale: 1e-7}
      - {id: height, type: s4}
      - {id: h_msl, type: s4}
      - {id: h_acc, type: u4}
      - {id: v_acc, type: u4}
      - {id: vel_n, type: s4}
      - {id: vel_e, type: s4}
      - {id: vel_d, type: s4}
      - {id: g_speed, type: s4}
      - {id: head_mot, type: s4, -scale: 1e-5}
      - {id: s_acc, type: u4}
      - {id: head_acc, type: u4, -scale: 1e-5}
      - {id: p_dop, type: u2, -scale: 0.01}
      - {id: flags3, type: u2}
      - size: 4
      - {id: head_veh, type: s4, if: not _io.eof, -scale: 1e-5}
      - {id: mag_dec, type: s2, if: not _io.eof, -scale: 0.01}
      - {id: mag_acc, type: u2, if: not _io.eof, -scale: 0.01}
    instances:
      measured_at:
        value: utc.unix_seconds * 1000000 + nano / 1000
        if: (valid & 3) == 3
        -as: timestamp
        -unit: us
  nav_odo:
    doc: Distance travelled, in metres.
    seq:
      - {id: version, type: u1}
      - size: 3
      - {id: itow, type: u4}
      - {id: distance, type: u4}
      - {id: total_distance, type: u4}
      - {id: distance_std, type: u4}
  nav_velecef:
    doc: Velocity along the axes of the Earth, in centimetres a second.
    seq:
      - {id: itow, type: u4}
      - {id: ecef_vx, type: s4}
      - {id: ecef_vy, type: s4}
      - {id: ecef_vz, type: s4}
      - {id: s_acc, type: u4}
  nav_velned:
    doc: Velocity in centimetres a second, and heading in degrees.
    seq:
      - {id: itow, type: u4}
      - {id: vel_n, type: s4}
      - {id: vel_e, type: s4}
      - {id: vel_d, type: s4}
      - {id: speed, type: u4}
      - {id: g_speed, type: u4}
      - {id: heading, type: s4, -scale: 1e-5}
      - {id: s_acc, type: u4}
      - {id: c_acc, type: u4, -scale: 1e-5}
  nav_hpposllh:
    doc: Position in degrees, with heights and accuracies in millimetres. Add each _hp column to its namesake.
    seq:
      - {id: version, type: u1}
      - size: 2
      - {id: flags, type: u1}
      - {id: itow, type: u4}
      - {id: lon, type: s4, -scale: 1e-7}
      - {id: lat, type: s4, -scale: 1e-7}
      - {id: height, type: s4}
      - {id: h_msl, type: s4}
      - {id: lon_hp, type: s1, -scale: 1e-9}
      - {id: lat_hp, type: s1, -scale: 1e-9}
      - {id: height_hp, type: s1, -scale: 0.1}
      - {id: h_msl_hp, type: s1, -scale: 0.1}
      - {id: h_acc, type: u4, -scale: 0.1}
      - {id: v_acc, type: u4, -scale: 0.1}
  nav_timegps:
    doc: GPS time. ftow and t_acc are in nanoseconds.
    seq:
      - {id: itow, type: u4}
      - {id: ftow, type: s4}
      - {id: week, type: s2}
      - {id: leap_s, type: s1}
      - {id: valid, type: u1}
      - {id: t_acc, type: u4}
  nav_timeutc:
    doc: UTC. nano and t_acc are in nanoseconds.
    seq:
      - {id: itow, type: u4}
      - {id: t_acc, type: u4}
      - {id: nano, type: s4}
      - {id: utc, type: calendar_time, -prefix: false}
      - {id: valid, type: u1}
    instances:
      measured_at:
        value: utc.unix_seconds * 1000000 + nano / 1000
        if: (valid & 4) != 0
        -as: timestamp
        -unit: us
  nav_clock:
    doc: The bias of the receiver's clock in nanoseconds, and its drift in nanoseconds a second.
    seq:
      - {id: itow, type: u4}
      - {id: clk_b, type: s4}
      - {id: clk_d, type: s4}
      - {id: t_acc, type: u4}
      - {id: f_acc, type: u4}
  nav_svinfo:
    doc: The satellites that an older receiver follows.
    seq:
      - {id: itow, type: u4}
      - {id: num_ch, type: u1}
      - {id: global_flags, type: u1}
      - size: 2
      - {id: channels, type: channel, repeat: eos}
  channel:
    seq:
      - {id: chn, type: u1}
      - {id: sv_id, type: u1}
      - {id: flags, type: u1}
      - {id: quality, type: u1}
      - {id: cno, type: u1}
      - {id: elev, type: s1}
      - {id: azim, type: s2}
      - {id: pr_res, type: s4, doc: Centimetres.}
  nav_sat:
    doc: The satellites in view.
    seq:
      - {id: itow, type: u4}
      - {id: version, type: u1}
      - {id: num_svs, type: u1}
      - size: 2
      - {id: satellites, type: satellite, repeat: eos}
  satellite:
    seq:
      - {id: gnss_id, type: u1, enum: gnss}
      - {id: sv_id, type: u1}
      - {id: cno, type: u1, doc: Signal strength in dBHz.}
      - {id: elev, type: s1}
      - {id: azim, type: s2}
      - {id: pr_res, type: s2, -scale: 0.1, doc: Metres.}
      - {id: flags, type: u4}
  nav_relposned:
    doc: Position relative to a base station, in centimetres. Each _hp column adds millimetres.
    seq:
      - {id: version, type: u1}
      - size: 1
      - {id: ref_station_id, type: u2}
      - {id: itow, type: u4}
      - {id: rel_pos_n, type: s4}
      - {id: rel_pos_e, type: s4}
      - {id: rel_pos_d, type: s4}
      - {id: rel_pos_length, type: s4}
      - {id: rel_pos_heading, type: s4, -scale: 1e-5}
      - size: 4
      - {id: rel_pos_n_hp, type: s1, -scale: 0.1}
      - {id: rel_pos_e_hp, type: s1, -scale: 0.1}
      - {id: rel_pos_d_hp, type: s1, -scale: 0.1}
      - {id: rel_pos_length_hp, type: s1, -scale: 0.1}
      - {id: acc_n, type: u4, -scale: 0.1, doc: Millimetres.}
      - {id: acc_e, type: u4, -scale: 0.1}
      - {id: acc_d, type: u4, -scale: 0.1}
      - {id: acc_length, type: u4, -scale: 0.1}
      - {id: acc_heading, type: u4, -scale: 1e-5}
      - size: 4
      - {id: flags, type: u4}
  nav_sig:
    doc: The signals being tracked.
    seq:
      - {id: itow, type: u4}
      - {id: version, type: u1}
      - {id: num_sigs, type: u1}
      - size: 2
      - {id: signals, type: signal, repeat: eos}
  signal:
    seq:
      - {id: gnss_id, type: u1, enum: gnss}
      - {id: sv_id, type: u1}
      - {id: sig_id, type: u1}
      - {id: freq_id, type: u1}
      - {id: pr_res, type: s2, -scale: 0.1, doc: Metres.}
      - {id: cno, type: u1}
      - {id: quality, type: u1}
      - {id: corr_source, type: u1}
      - {id: iono_model, type: u1}
      - {id: sig_flags, type: u2}
      - size: 4
  nav_eoe:
    doc: The end of an epoch.
    seq:
      - {id: itow, type: u4}
  ack_ack:
    doc: The receiver took a command.
    seq:
      - {id: acked_class, type: u1}
      - {id: acked_id, type: u1}
  ack_nak:
    doc: The receiver refused a command.
    seq:
      - {id: acked_class, type: u1}
      - {id: acked_id, type: u1}
  cfg_valset:
    seq:
      - {id: version, type: u1}
      - {id: layers, type: u1}
      - {id: transaction, type: u1}
      - size: 1
      - {id: items, size-eos: true}
  cfg_valget:
    seq:
      - {id: version, type: u1}
      - {id: layer, type: u1}
      - {id: position, type: u2}
      - {id: items, size-eos: true}
  calendar_time:
    seq:
      - {id: year, type: u2}
      - {id: month, type: u1}
      - {id: day, type: u1}
      - {id: hour, type: u1}
      - {id: min, type: u1}
      - {id: sec, type: u1}
    instances:
      # Years are counted from March, which puts the leap day last.
      march_year:
        value: 'month > 2 ? year : year - 1'
        -column: false
      unix_seconds:
        value: >-
          (march_year * 365 + march_year / 4 - march_year / 100 + march_year / 400
          + ((month + 9) % 12 * 153 + 2) / 5 + day - 719469) * 86400 + hour * 3600 + min * 60 + sec
        -column: false
enums:
  fix_type:
    0: no_fix
    1: dead_reckoning
    2: fix_2d
    3: fix_3d
    4: gnss_and_dead_reckoning
    5: time_only
  gnss:
    0: gps
    1: sbas
    2: galileo
    3: beidou
    4: imes
    5: qzss
    6: glonass
    7: navic
