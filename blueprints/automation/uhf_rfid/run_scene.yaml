blueprint:
  name: "UHF RFID: run a scene on arrival or departure"
  description: >-
    Turns on a scene when a tag is let in, or when an enrolled tag leaves a reader's range.
  domain: automation
  source_url: https://github.com/OWNER/uhf-rfid/blob/main/blueprints/automation/uhf_rfid/run_scene.yaml
  input:
    readers:
      name: Readers
      description: Only a tag at one of these counts.
      selector:
        device:
          multiple: true
          filter: {integration: uhf_rfid, model: UHF RFID reader}
    moment:
      name: When
      default: granted
      selector:
        select:
          options:
            - {value: granted, label: A tag arrives and is let in}
            - {value: departed, label: An enrolled tag leaves the reader's range}
    scene:
      name: Scene
      selector:
        entity:
          filter: {domain: scene}
    tags:
      name: Only these tags
      description: Leave empty for every enrolled tag.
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
      type: !input moment

conditions:
  - alias: The tag is enrolled
    condition: template
    value_template: "{{ trigger.event.data.name is not none }}"
  - alias: At one of the readers
    condition: template
    value_template: "{{ trigger.event.data.device_id in readers }}"
  # The ID is compared in place: in a variable, one that is all digits would become a number.
  - alias: One of the tags
    condition: template
    value_template: >-
      {{ not tags or trigger.event.data.id in tags | map('device_attr', 'serial_number') | list }}

actions:
  - action: scene.turn_on
    target:
      entity_id: !input scene
