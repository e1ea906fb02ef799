apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.default_path_designations
version: 1.0.0
status: active
domain: designations
description:
  purpose: Whether each constraint counts as competitive when no test can be run.
servers:
  - {server: home, type: local, format: parquet, path: published/default_path_designations/*.parquet}
schema:
  - name: default_path_designations
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.3}
      - {property: classification, value: public}
      - {property: mainColumns, value: [is_competitive, binding_hours, competitive_hours]}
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
      - name: constraint_id
        description: The constraint. Inner spaces need not be typed.
        logicalType: string
        primaryKey: true
        required: true
        customProperties:
          - {property: matching, value: unspaced}
      - name: is_competitive
        description: The designation.
        logicalType: boolean
        required: true
      - name: binding_hours
        description: Hours in which it bound.
        logicalType: integer
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: competitive_hours
        description: Binding hours in which it passed every test.
        logicalType: integer
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: replayed_hours
        description: Binding hours with a test from the mitigation job, where path_tests has none.
        logicalType: integer
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: days_with_data
        description: Trading days in the window that have any test.
        logicalType: integer
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: path
        description: Set for Path 15 and Path 26.
        logicalType: string
        enum: [{value: path_15}, {value: path_26}]
      - name: reason
        description: The verdict in words.
        logicalType: string
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: competitive_within_binding
        description: Competitive hours are binding hours.
        type: custom
        engine: polars
        implementation: competitive_hours <= binding_hours
