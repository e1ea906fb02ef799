apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.authorized_coordinators
version: 1.0.0
status: active
domain: trades
description:
  purpose: The coordinators that are authorized to take part in the markets. Once it has any row, only
    those with a row in effect may trade load uplift.
servers:
  - {server: home, type: local, format: delta, path: inputs/authorized_coordinators}
schema:
  - name: authorized_coordinators
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 28.3.2}
      - {property: classification, value: public}
      - {property: mainColumns, value: [effective_to]}
    properties:
      - name: scheduling_coordinator
        description: The coordinator.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: effective_to
        description: Last day on which the row applies.
        logicalType: date
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [scheduling_coordinator, effective_from]
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
