# Our own assessment. Home Assistant rates no custom integration, so the manifest claims no tier.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: done
    comment: Every 10 s, which bounds how long a chip stays dark after a power cut.
  brands:
    status: done
    comment: In the integration's own brand folder.
  common-modules: done
  config-flow-test-coverage: done
  config-flow: done
  dependency-transparency:
    status: done
    comment: The one dependency is smbus2, from PyPI under the MIT licence.
  docs-actions: done
  docs-conditions:
    status: exempt
    comment: The integration has no conditions of its own.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers:
    status: exempt
    comment: The integration has no triggers of its own.
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data:
    status: done
    comment: Only what must outlive an entry's reload is in hass.data, namely bus workers and saved state.
  test-before-configure:
    status: done
    comment: >-
      As far as is safe. A write-only chip can only be probed, and not even that at 0x54
      or on an adapter without a true quick write.
  test-before-setup: done
  unique-config-entry:
    status: done
    comment: By adapter and address, since the chips have no serial number.

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable: done
  integration-owner:
    status: todo
    comment: The code owner is a placeholder until the repository is published.
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow:
    status: exempt
    comment: I2C has no authentication.
  test-coverage: done

  # Gold
  devices: done
  diagnostics: done
  discovery-update-info:
    status: exempt
    comment: A node's address is the ESPHome integration's to follow. A renumbered USB adapter is found again.
  discovery:
    status: done
    comment: A node announces itself by mDNS. Parts on a local bus cannot, and unasked probing could disturb others.
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: exempt
    comment: An entry is one chip, and only the user adds its lights.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default: done
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: done
    comment: A light's device goes with its subentry.

  # Platinum
  async-dependency:
    status: exempt
    comment: >-
      Linux offers I2C only through blocking ioctls, so no library can be asynchronous.
      Each bus has one thread, and the event loop awaits it.
  inject-websession:
    status: exempt
    comment: The integration makes no HTTP requests.
  strict-typing: done
