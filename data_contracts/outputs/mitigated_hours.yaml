apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.mitigated_hours
version: 1.0.0
status: active
domain: mitigation
description:
  purpose: Whether each scheduled resource was mitigated in each hour, in any run of the market.
servers:
  - {server: home, type: local, format: parquet, path: published/mitigated_hours/*.parquet}
schema:
  - name: mitigated_hours
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.8.1}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [is_mitigated]}
    properties:
      - name: trading_day
        description: The trading day, a Pacific date.
        logicalType: date
        primaryKey: true
        required: true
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
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
        required: true
      - name: is_mitigated
        description: A price of its bid was lowered; empty where an input is missing.
        logicalType: boolean
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
