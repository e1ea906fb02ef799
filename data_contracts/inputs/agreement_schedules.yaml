apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.agreement_schedules
version: 1.0.0
status: active
domain: agreement_prices
description:
  purpose: Imports and exports that cleared under a Market Efficiency Enhancement Agreement, for
    each hour.
servers:
  - {server: home, type: local, format: delta, path: inputs/agreement_schedules}
schema:
  - name: agreement_schedules
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.5.3.2.2'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [energy_mwh]}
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
        description: The signatory of the agreement.
        logicalType: string
        primaryKey: true
        required: true
      - name: scheduling_point
        description: The Scheduling Point.
        logicalType: string
        primaryKey: true
        required: true
      - name: direction
        description: Into or out of the ISO's area.
        logicalType: string
        primaryKey: true
        required: true
        enum: [{value: import}, {value: export}]
      - name: energy_mwh
        description: The energy cleared; in real time, what was cleared on top of the day-ahead
          schedule.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: agreement_pnode
        description: The name in lmps of the agreement's own LMP.
        logicalType: string
        required: true
      - name: default_pnode
        description: The name in lmps of the default price of the Integrated Balancing Authority
          Area.
        logicalType: string
        required: true
