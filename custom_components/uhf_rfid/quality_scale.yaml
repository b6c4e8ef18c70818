rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: done
    comment: >-
      The engine streams or polls as the reader's mode demands. No entity polls.
  brands:
    status: done
    comment: >-
      The icon ships in brand/.
  common-modules: done
  config-flow-test-coverage: done
  config-flow: done
  dependency-transparency:
    status: done
    comment: >-
      The engine is in this repository, under the same licence. The only other library is serialx,
      which comes with Home Assistant's usb integration.
  docs-actions: done
  docs-conditions:
    status: exempt
    comment: >-
      There are no conditions.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers: done
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data:
    status: done
    comment: >-
      Only what all entries share, such as the tags and the links, is in hass.data.
  test-before-configure: done
  test-before-setup:
    status: exempt
    comment: >-
      Set-up waits for a first try, but a reader that is away loads as unavailable. Set-up retries
      back off to minutes with the gate shut, where the engine reconnects within seconds.
  unique-config-entry: done

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable:
    status: done
    comment: >-
      What is not in the reader, such as the suspend switch, stays available without it. So do
      Access and In range, whose return would pass for a car's arrival, and a gate's cover, so that
      a command which cannot be carried out gets an error.
  integration-owner:
    status: exempt
    comment: >-
      The repository has no public address or owner yet. Fill in codeowners on publishing.
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow:
    status: exempt
    comment: >-
      Readers have no login.
  test-coverage: done

  # Gold
  devices: done
  diagnostics: done
  discovery-update-info:
    status: exempt
    comment: >-
      Readers are not discovered.
  discovery:
    status: exempt
    comment: >-
      No reader is known to announce itself, and their USB adapters and MAC addresses are generic.
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: done
    comment: >-
      A tag's device appears when it is enrolled. Strangers get none, on purpose.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default: done
  entity-translations: done
  exception-translations:
    status: done
    comment: >-
      Each message is translated. Some quote the engine's English detail in brackets.
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: done
    comment: >-
      A tag's device goes with its subentry, and a reader's or a gate's with its entry.

  # Platinum
  async-dependency: done
  inject-websession:
    status: exempt
    comment: >-
      Nothing uses HTTP.
  strict-typing: done
