apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.ruc_schedules
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The commitment and capacity that RUC adds to the day-ahead market's result.
servers:
  - {server: home, type: local, format: parquet, path: published/ruc_schedules/*.parquet}
schema:
  - name: ruc_schedules
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.4.1, 27.7.4, 30.5.2.7'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [is_on, is_added, capacity_mw, award_mw]}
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
        enum:
          - {value: DAM}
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
      - name: is_on
        description: The resource is on after RUC.
        logicalType: boolean
        required: true
      - name: is_added
        description: RUC turned it on.
        logicalType: boolean
        required: true
      - name: capacity_mw
        description: Its RUC schedule above the higher of its day-ahead schedule and its minimum load.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: award_mw
        description: The part of that capacity that is not under contract.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: award_within_capacity
        description: An award is a part of the RUC capacity.
        type: custom
        engine: polars
        implementation: award_mw <= capacity_mw
      - name: off_gives_nothing
        description: A resource that is off was not added, and has no capacity.
        type: custom
        engine: polars
        implementation: is_on OR (capacity_mw = 0 AND NOT is_added)
