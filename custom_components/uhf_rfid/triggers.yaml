.filters: &filters
  fields:
    device_id:
      selector:
        device:
          filter:
            - integration: uhf_rfid
              model: UHF RFID reader
            - integration: uhf_rfid
              model: UHF RFID tag
    tag:
      example: E2003411B802011383258566
      selector:
        text:
    antenna:
      selector:
        number:
          min: 1
          max: 32
          mode: box

arrived: *filters
granted: *filters
denied: *filters
departed: *filters

gate_failed:
  fields:
    device_id:
      selector:
        device:
          filter:
            integration: uhf_rfid
            model: Gate
