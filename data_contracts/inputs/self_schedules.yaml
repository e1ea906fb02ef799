apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.self_schedules
version: 1.0.0
status: active
domain: bidding
description:
  purpose: Energy offered without a price, for each hour.
servers:
  - {server: home, type: local, format: delta, path: inputs/self_schedules}
schema:
  - name: self_schedules
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.2'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [self_scheduled_mw]}
    properties:
      - name: market
        description: The market.
        logicalType: string
        primaryKey: true
        required: true
        enum: [{value: DAM}, {value: RTM}]
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: self_scheduled_mw
        description: All its Self-Schedules together.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: protected_mw
        description: The part that transmission rights (TOR, ETC or CVR) protect, as a positive number.
          Clearing relaxes a constraint before it cuts this (27.4.3.5).
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
    quality:
      - name: protected_within_schedule
        description: protected_mw is more than the Self-Schedule. Correct one of them.
        type: custom
        engine: polars
        implementation: protected_mw <= ABS(self_scheduled_mw)
