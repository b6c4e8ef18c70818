blueprint:
  name: "UHF RFID: open a gate or garage door"
  description: >-
    Opens a cover when a tag is let in, if the cover is closed or closing. It never closes, stops
    or toggles it. Do not use it for a gate that you added in UHF RFID, which opens by itself.
  domain: automation
  source_url: https://github.com/OWNER/uhf-rfid/blob/main/blueprints/automation/uhf_rfid/open_cover.yaml
  input:
    readers:
      name: Readers
      description: Only a tag at one of these counts.
      selector:
        device:
          multiple: true
          filter: {integration: uhf_rfid, model: UHF RFID reader}
    cover:
      name: Gate or garage door
      selector:
        entity:
          filter: {domain: cover}
    tags:
      name: Only these tags
      description: Leave empty for every tag that is let in.
      default: []
      selector:
        device:
          multiple: true
          filter: {integration: uhf_rfid, model: UHF RFID tag}

mode: single
max_exceeded: silent

variables:
  readers: !input readers
  tags: !input tags

triggers:
  - trigger: event
    event_type: uhf_rfid_event
    event_data:
      type: granted

conditions:
  - alias: At one of the readers
    condition: template
    value_template: "{{ trigger.event.data.device_id in readers }}"
  # The ID is compared in place: in a variable, one that is all digits would become a number.
  - alias: One of the tags
    condition: template
    value_template: >-
      {{ not tags or trigger.event.data.id in tags | map('device_attr', 'serial_number') | list }}

actions:
  # Some openers take a command to an open or opening gate as "stop" or "close".
  - condition: state
    entity_id: !input cover
    state: [closed, closing]
  - action: cover.open_cover
    target:
      entity_id: !input cover
