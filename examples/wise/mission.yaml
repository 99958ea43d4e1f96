# A simulated spacecraft like WISE. Start "perigee sim", and then
# "perigee up mission.yaml".
spacecraft:
  - name: wise
    database: wise.xml
    time: VEHICLE_TIME
    # Each channel counts its packets by itself, and each band starts afresh with each image.
    sequence:
      - {apid: 16, key: {bit_offset: 104, bits: 8}}
      - {apid: 4, key: {bit_offset: 104, bits: 8}}
      - {apid: 254, key: {bit_offset: 88, bits: 8}, restart: true}
    links:
      - name: downlink
        tcp_client: 127.0.0.1:10015
        playback_vcs: [1, 10, 38]
        # CADUs of 1264 bytes: the marker, an AOS frame and 160 bytes of parity.
        link:
          asm: 1acffc1d
          frame_type: aos
          frame_length: 1100
          randomized: true
          rs: {interleave: 5, virtual_fill: 3, dual_basis: true}
          scid: 163
    # CLTUs at 2000 bit/s on virtual channels 0 to 2, without COP-1.
    uplink:
      preset: wise
      tcp_client: 127.0.0.1:10025
    file_transfer:
      apid: 4
      secondary_header: "01"
      grouped: true
      vc: 2
      version: 0
      ground_entity: 1
      spacecraft_entity: 2
    file_downlink: {apid: 4, header_bytes: 14}
    verification:
      counters:
        codeblocks: CODEBLOCKS
        accepted: COMMANDS_ACCEPTED
        rejected: COMMANDS_REJECTED
    commanding:
      second_person: true
    products:
      prefix: WIS
      channels: [10, 12, 38]
      recorded_channels: [10]
      science_apids: [254]
      apid_bits: 8
      packet_id_offset: 11
      csv:
        - {name: POWER, parameters: [BUS_VOLTAGE, BUS_CURRENT, BATTERY_CHARGE]}
    # To send each pass's files on:
    # delivery: {name: operations, folder: delivered}
