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
  common-modules:
    status: done
    comment: >-
      coordinator.py and entity.py are in the folder of what they serve, readers/ or tags/.
  config-flow-test-coverage: done
  config-flow: done
  dependency-transparency:
    status: todo
    comment: >-
      The engine is open source and in this repository, but it is not on PyPI. The rule wants it
      published there from a public pipeline, and named in the manifest's requirements.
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
    status: todo
    comment: >-
      Set-up waits for a first try, but a reader that is away loads as unavailable and does not
      raise ConfigEntryNotReady. Home Assistant's retries back off to minutes with the gate shut,
      where the engine reconnects within seconds.
  unique-config-entry: done

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable:
    status: todo
    comment: >-
      A reader's settings and relays become unavailable with it. Access and In range do not, because
      their return would pass for a car's arrival in an automation. Nor does a gate's cover, so
      that a command which cannot be carried out gets an error.
  integration-owner:
    status: todo
    comment: >-
      The repository has no public address or owner yet. Fill in codeowners on publishing.
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow:
    status: exempt
    comment: >-
      Readers have no login.
  test-coverage:
    status: done
    comment: >-
      scripts/test demands 96% of the integration as a whole, with and without the engine.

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
      The integration makes no HTTP request.
  strict-typing: done
