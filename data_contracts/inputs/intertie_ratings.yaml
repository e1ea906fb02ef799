apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.intertie_ratings
version: 1.0.0
status: active
domain: bidding
description:
  purpose: The Operating Transfer Capability of the path at a Scheduling Point. Only the hours
    rated at zero need a row.
servers:
  - {server: home, type: local, format: delta, path: inputs/intertie_ratings}
schema:
  - name: intertie_ratings
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.8'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [capability_mw]}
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
      - name: scheduling_point
        description: The pnode of an import, or the lap of an export in demand_bids.
        logicalType: string
        primaryKey: true
        required: true
      - name: capability_mw
        description: The Operating Transfer Capability.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
