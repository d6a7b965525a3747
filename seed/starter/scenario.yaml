# yaml-language-server: $schema=scenario.schema.json
# One way that the contract can go. Run it with `pacta simulate scenario.yaml`.
contract: contract.yaml
steps:
  - report: measure

  # Two cabinets are missing, so the work fails its test and is done again.
  - report: {activity: install, evidence: {cabinets: 6}}
  - expect: {status: {install: FAILED}}
  - reexecute: install
  - wait: P3D
  - report: {activity: install, evidence: {cabinets: 8}}

  # The owner accepts the work, and all before it. Now it is owed, and can no longer be undone.
  - weak_commit: install
  - expect: {balance: {measure: 150.00, install: 1900.00}, retained: {install: 100.00}}
  - compensate: install
    refused: WEAKLY_COMMITTED
  - pay: {activity: measure, amount: 150.00}
  - pay: {activity: install, amount: 1900.00}

  # Closing the contract and all inside it releases the retention. Once that is paid too, the contract is settled.
  - close: {activity: kitchen, inside: true}
  - pay: {activity: install, amount: 100.00}
  - expect: {contract: SETTLED}
