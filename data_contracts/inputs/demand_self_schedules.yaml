apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.demand_self_schedules
version: 1.0.0
status: active
domain: bidding
description:
  purpose: Demand or exports bid without a price, for each hour. Like demand_bids, they come on top
    of lap_demand.
servers:
  - {server: home, type: local, format: delta, path: inputs/demand_self_schedules}
schema:
  - name: demand_self_schedules
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.5.3'}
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
      - name: scheduling_coordinator
        description: The scheduling coordinator that bids.
        logicalType: string
        primaryKey: true
        required: true
      - name: lap
        description: The Load Aggregation Point, or the Scheduling Point of an export.
        logicalType: string
        primaryKey: true
        required: true
      - name: self_scheduled_mw
        description: All its Self-Schedules there together.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
