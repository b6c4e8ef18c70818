blueprint:
  name: "UHF RFID: pulse a one-button opener"
  description: >-
    Presses an opener's button when a tag is let in, but only if a sensor says that the gate is
    closed. Use one automation for each gate, with all of its readers, and set the readers' own
    option to pulse a relay to none. Do not use it for a gate that you added in UHF RFID, which
    would be pressed twice.
  domain: automation
  source_url: https://github.com/OWNER/uhf-rfid/blob/main/blueprints/automation/uhf_rfid/pulse_opener.yaml
  input:
    readers:
      name: Readers
      description: Only a tag at one of these counts.
      selector:
        device:
          multiple: true
          filter: {integration: uhf_rfid, model: UHF RFID reader}
    opener:
      name: Opener
      description: >-
        A button is best, such as a reader's "Pulse relay". A switch is turned on for half a second.
      selector:
        entity:
          filter:
            domain: [button, input_button, switch]
    sensor:
      name: Gate sensor
      selector:
        entity:
          filter: {domain: binary_sensor}
    closed_state:
      name: The sensor's state when the gate is closed
      default: "off"
      selector:
        select:
          options:
            - {value: "off", label: "Off (shown as Closed)"}
            - {value: "on", label: "On"}
    lockout:
      name: Time between pulses
      description: >-
        A second pulse would stop or close the gate. Make this longer than the sensor can take to
        notice that the gate is opening.
      default: 30
      selector:
        number: {min: 5, max: 600, unit_of_measurement: s, mode: box}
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
  opener: !input opener
  lockout: !input lockout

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
  - &gate_is_closed
    alias: The gate is closed
    condition: state
    entity_id: !input sensor
    state: !input closed_state
  # A button that was never pressed is "unknown".
  - alias: The opener is ready
    condition: template
    value_template: >-
      {{ is_state(opener, 'off') if opener.startswith('switch.')
         else states[opener] is not none and not is_state(opener, 'unavailable') }}
  # Unlike a delay, this outlasts a reload and a press that failed after it reached the gate.
  - alias: No pulse was sent lately
    condition: template
    value_template: >-
      {{ as_timestamp(now()) - as_timestamp(this.attributes.get('last_triggered'), 0) >= lockout }}

actions:
  # "Run actions" skips the conditions above.
  - *gate_is_closed
  - if: "{{ opener.startswith('switch.') }}"
    then:
      - action: switch.turn_on
        target:
          entity_id: !input opener
        # It may be on although it failed to say so.
        continue_on_error: true
      - delay: 0.5
      - action: switch.turn_off
        target:
          entity_id: !input opener
    else:
      - action: "{{ states[opener].domain }}.press"
        target:
          entity_id: !input opener
