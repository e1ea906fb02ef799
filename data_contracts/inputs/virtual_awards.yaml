apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.virtual_awards
version: 1.0.0
status: active
domain: mitigation
description:
  purpose: Virtual awards at internal PNodes in the day-ahead pre-market run.
servers:
  - {server: home, type: local, format: delta, path: inputs/virtual_awards}
schema:
  - name: virtual_awards
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.2.2(a)}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [supply_mw, demand_mw]}
    properties:
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
        primaryKey: true
        required: true
      - name: pnode
        description: The pricing node.
        logicalType: string
        primaryKey: true
        required: true
      - name: supply_mw
        description: Virtual supply cleared.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        customProperties:
          - {property: default, value: 0}
      - name: demand_mw
        description: Virtual demand cleared. The path test does not use it.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        customProperties:
          - {property: default, value: 0}
