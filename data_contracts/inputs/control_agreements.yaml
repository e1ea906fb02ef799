apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.control_agreements
version: 1.0.0
status: active
domain: mitigation
description:
  purpose: Resources that a coordinator other than their own controls by agreement.
servers:
  - {server: home, type: local, format: delta, path: inputs/control_agreements}
schema:
  - name: control_agreements
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.2.2(a)(v)}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [scheduling_coordinator, effective_to]}
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: effective_to
        description: Last day on which the row applies.
        logicalType: date
      - name: scheduling_coordinator
        description: The coordinator in control.
        logicalType: string
        required: true
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, effective_from]
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
