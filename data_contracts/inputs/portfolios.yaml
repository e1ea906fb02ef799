apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.portfolios
version: 1.0.0
status: active
domain: definitions
description:
  purpose: Which affiliated scheduling coordinators form one portfolio.
servers:
  - {server: home, type: local, format: delta, path: inputs/portfolios}
schema:
  - name: portfolios
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.2.2(a)(v)}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [portfolio]}
    properties:
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: portfolio
        description: The affiliate group.
        logicalType: string
        required: true
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [scheduling_coordinator, effective_from]
