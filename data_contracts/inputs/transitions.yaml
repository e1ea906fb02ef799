apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.transitions
version: 1.0.0
status: active
domain: commitment_costs
description:
  purpose: The moves that a multi-stage resource can make between its configurations.
servers:
  - {server: home, type: local, format: delta, path: inputs/transitions}
schema:
  - name: transitions
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.4, 29.30'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [multiplier, effective_to]}
    properties:
      - name: resource_id
        description: The configuration moved to.
        logicalType: string
        required: true
      - name: from_resource_id
        description: The configuration left.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: effective_to
        description: Last day on which the row applies.
        logicalType: date
      - name: multiplier
        description: Negotiated Transition Cost multiplier of an EIM resource; empty for none.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100}
        customProperties:
          - {property: unit, value: ratio}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, from_resource_id, effective_from]
      - name: moves
        description: The transition starts and ends in the same configuration. Correct one of them.
        type: custom
        engine: polars
        implementation: resource_id <> from_resource_id
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
