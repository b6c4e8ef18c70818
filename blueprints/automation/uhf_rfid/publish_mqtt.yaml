blueprint:
  name: "UHF RFID: publish events to MQTT"
  description: >-
    Publishes each event as JSON to BASE/READER/event. It needs the MQTT integration.
  domain: automation
  source_url: https://github.com/OWNER/uhf-rfid/blob/main/blueprints/automation/uhf_rfid/publish_mqtt.yaml
  input:
    base_topic:
      name: Base topic
      default: uhf_rfid
      selector:
        text:
    readers:
      name: Readers
      description: Leave empty for all readers.
      default: []
      selector:
        device:
          multiple: true
          filter: {integration: uhf_rfid, model: UHF RFID reader}
    tags:
      name: Only these tags
      description: Leave empty for all tags.
      default: []
      selector:
        device:
          multiple: true
          filter: {integration: uhf_rfid, model: UHF RFID tag}
    unknown_tags:
      name: Unknown tags too
      default: true
      selector:
        boolean:

# A queue would deliver events late.
mode: parallel
max: 100

variables:
  readers: !input readers
  tags: !input tags
  unknown_tags: !input unknown_tags
  base_topic: !input base_topic

triggers:
  - trigger: event
    event_type: uhf_rfid_event

conditions:
  - alias: Enrolled, unless unknown tags are wanted
    condition: template
    value_template: "{{ unknown_tags or trigger.event.data.name is not none }}"
  - alias: At one of the readers
    condition: template
    value_template: "{{ not readers or trigger.event.data.device_id in readers }}"
  # The ID is compared in place: in a variable, one that is all digits would become a number.
  - alias: One of the tags
    condition: template
    value_template: >-
      {{ not tags or trigger.event.data.id in tags | map('device_attr', 'serial_number') | list }}

actions:
  - action: mqtt.publish
    data:
      # In a topic, a slash starts a level, and wildcards and control characters are forbidden.
      topic: >-
        {{ (base_topic | string).rstrip('/') }}/{{
           trigger.event.data.reader | regex_replace('[/+#\\x00-\\x1f\\x7f-\\x9f]', '_') }}/event
      payload: "{{ trigger.event.data | to_json }}"
      # Anything more could be delivered after an outage, and open a gate for a car long gone.
      qos: 0
      retain: false
