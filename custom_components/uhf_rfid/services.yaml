add_tag:
  fields:
    id: &id
      required: true
      example: E2003411B802011383258566
      selector:
        text:
    name:
      example: Blue car
      selector:
        text:
    enabled: &boolean
      selector:
        boolean:
    readers:
      selector:
        device:
          multiple: true
          filter: &readers
            integration: uhf_rfid
            model: UHF RFID reader
    valid_from:
      example: "2027-03-01"
      selector:
        text:
    valid_until:
      example: "2027-03-31 18:00"
      selector:
        text:
    schedule:
      example: mon-fri 08:00-17:00; sat 22:00-06:00
      selector:
        text:
    uses:
      selector:
        number:
          min: 0
          max: 1000000
          mode: box
    tid:
      example: E28011052000740102030405
      selector:
        text:
    capture_tid: *boolean

remove_tag:
  fields:
    id: *id

import_tags:
  fields:
    csv:
      selector:
        text:
          multiline: true
    path: &path
      example: /media/tags.csv
      selector:
        text:
    encoding:
      example: cp1250
      selector:
        text:
    dry_run: *boolean

export_tags:
  fields:
    path: *path

get_log:
  fields:
    id:
      example: E2003411B802011383258566
      selector:
        text:
    search:
      example: Blue car
      selector:
        text:
    device_id:
      selector:
        device:
          multiple: true
          filter: *readers
    verdict:
      selector:
        select:
          translation_key: verdict
          options: [granted, denied, gate_failed]
    since: &time
      selector:
        datetime:
    until: *time
    strangers:
      default: true
      selector:
        boolean:
    limit:
      default: 100
      selector:
        number:
          min: 1
          max: 1000
          mode: box
    before:
      selector:
        number:
          min: 1
          mode: box

inventory:
  fields:
    device_id: &reader
      required: true
      selector:
        device:
          filter: *readers

read_tag:
  fields:
    device_id: *reader
    id: *id
    bank:
      default: tid
      selector: &bank
        select:
          translation_key: bank
          options: [epc, tid, user, reserved]
    start:
      default: 0
      selector: &start
        number:
          min: 0
          max: 65535
          mode: box
    words:
      default: 6
      selector:
        number:
          min: 1
          max: 256
          mode: box
    password:
      selector: &password
        text:
          type: password

write_tag:
  fields:
    device_id: *reader
    id: *id
    bank:
      required: true
      selector: *bank
    start:
      required: true
      selector: *start
    data:
      required: true
      example: CAFE0001
      selector:
        text:
    password:
      selector: *password

lock_tag:
  fields:
    device_id: *reader
    id: *id
    area:
      required: true
      selector:
        select:
          translation_key: area
          options: [epc, tid, user, access_password, kill_password]
    mode:
      default: lock
      selector:
        select:
          translation_key: lock_mode
          options: [lock, unlock, permanent_lock, permanent_unlock]
    password:
      selector: *password
    confirm: *boolean

kill_tag:
  fields:
    device_id: *reader
    id: *id
    password:
      required: true
      selector: *password
    confirm:
      required: true
      default: false
      selector:
        boolean:

configure_reader:
  fields:
    device_id: *reader
    settings:
      required: true
      example: '{"power": 20, "buzzer": false}'
      selector:
        object:
    confirm: *boolean
