blueprint:
  name: "UHF RFID: notify on a refusal"
  description: >-
    Tells you who was refused, where and why.
  domain: automation
  source_url: https://github.com/OWNER/uhf-rfid/blob/main/blueprints/automation/uhf_rfid/notify_refusal.yaml
  input:
    notifiers:
      name: Send to
      description: Leave empty for a notification in Home Assistant's sidebar.
      default: []
      selector:
        entity:
          multiple: true
          filter: {domain: notify}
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
      description: Toll stickers and clothing carry tags, and may pass all day.
      default: false
      selector:
        boolean:
    grace:
      name: Wait for a second chance
      description: >-
        A tag that awaits the confirming sensor, or whose chip did not answer, may still be let in.
        It is reported only if that has not happened after this time.
      default: 35
      selector:
        number: {min: 0, max: 300, unit_of_measurement: s, mode: box}

# One tag's wait must not hold up another's notification.
mode: parallel
max: 50

variables:
  readers: !input readers
  tags: !input tags
  unknown_tags: !input unknown_tags
  notifiers: !input notifiers

triggers:
  - trigger: event
    event_type: uhf_rfid_event
    event_data:
      type: denied

conditions:
  - alias: Enrolled, unless unknown tags are wanted
    condition: template
    value_template: "{{ unknown_tags or trigger.event.data.reason != 'unknown' }}"
  - alias: At one of the readers
    condition: template
    value_template: "{{ not readers or trigger.event.data.device_id in readers }}"
  # The ID is compared in place: in a variable, one that is all digits would become a number.
  - alias: One of the tags
    condition: template
    value_template: >-
      {{ not tags or trigger.event.data.id in tags | map('device_attr', 'serial_number') | list }}

actions:
  - if: "{{ trigger.event.data.reason in ['unconfirmed', 'tid_mismatch'] }}"
    then:
      # Home Assistant's tag list holds each tag's last grant. Waiting for the event instead would
      # miss an all-digit ID, which an event filter's template turns into a number.
      - alias: Wait until it is let in after all
        timeout:
          seconds: !input grace
        wait_template: >-
          {% set event = trigger.event.data %}
          {{ states.tag
             | selectattr('attributes.tag_id', 'eq', event.id)
             | selectattr('attributes.last_scanned_by_device_id', 'eq', event.device_id)
             | map(attribute='state') | map('as_timestamp', 0)
             | select('ge', as_timestamp(event.time)) | list | count > 0 }}
      # A condition here would end only this branch, and the message would still be sent.
      - if: "{{ wait.completed }}"
        then:
          - stop: It was let in after all
  - variables:
      message: >-
        {% set event = trigger.event.data %}
        {% set words = {
          'unknown': 'not enrolled',
          'disabled': 'its access is switched off',
          'wrong_reader': 'not allowed at this reader',
          'not_yet_valid': 'not valid yet',
          'expired': 'no longer valid',
          'outside_schedule': 'outside its schedule',
          'used_up': 'no uses left',
          'tid_mismatch': 'its chip did not match or did not answer, so it may be a copy',
          'unconfirmed': 'the confirming sensor stayed off',
          'suspended': 'automatic opening is suspended',
          'not_saved': 'its use could not be saved, so the disk may be full',
          'wrong_clock': 'the clock is wrong, so its dates and schedule cannot be checked',
          'starting': 'Home Assistant was still starting',
          'gate_unavailable': 'the gate cannot open now',
          'aiming': 'a reader is being aimed',
        } %}
        {{ event.name or 'Tag ' ~ event.id }} was refused at {{ event.reader }}:
        {{ words.get(event.reason, event.reason) }}
  - if: "{{ notifiers | count > 0 }}"
    then:
      - action: notify.send_message
        target:
          entity_id: !input notifiers
        data:
          message: "{{ message }}"
    else:
      - action: persistent_notification.create
        data:
          # A tag's next refusal replaces its last, so that they do not pile up.
          notification_id: "uhf_rfid_refusal_{{ trigger.event.data.id }}"
          # The sidebar shows Markdown, and a name must stay text.
          message: >-
            {{ message | regex_replace('([\\\\`*_<>#~\\[\\]])', '\\\\\\1') }}
