apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.crr_holdings
version: 1.0.0
status: active
domain: conduct
description:
  purpose: Congestion Revenue Right obligations.
servers:
  - {server: home, type: local, format: delta, path: inputs/crr_holdings}
schema:
  - name: crr_holdings
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '39.9'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [source_pnode, sink_pnode, crr_mw, time_of_use]}
    properties:
      - name: crr_id
        description: The CRR.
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
        description: The holder. `portfolios` gives its affiliate group.
        logicalType: string
        required: true
      - name: source_pnode
        description: The source.
        logicalType: string
        required: true
      - name: sink_pnode
        description: The sink.
        logicalType: string
        required: true
      - name: time_of_use
        description: The hours; empty for all.
        logicalType: string
        enum: [{value: on_peak}, {value: off_peak}]
      - name: crr_mw
        description: The quantity.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [crr_id, effective_from]
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
