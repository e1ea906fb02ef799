apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.path_assessments
version: 1.0.0
status: active
domain: mitigation
description:
  purpose: The three-pivotal-supplier test of each binding constraint.
servers:
  - {server: home, type: local, format: parquet, path: published/path_assessments/*.parquet}
schema:
  - name: path_assessments
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.2.2}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [is_competitive, residual_supply_index, pivotal_portfolios]}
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
      - name: market_run
        description: The market run.
        logicalType: string
        primaryKey: true
        required: true
        enum: [{value: DAM}, {value: HASP}, {value: FMM}, {value: RTD}]
      - name: interval_start
        description: Start of the interval, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: constraint_id
        description: The constraint. Inner spaces need not be typed.
        logicalType: string
        primaryKey: true
        required: true
        customProperties:
          - {property: matching, value: unspaced}
      - name: shadow_price_usd_per_mwh
        description: The sum over causes of its absolute shadow prices.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: demand_mw
        description: Demand for counter-flow.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
      - name: fringe_supply_mw
        description: The most counter-flow that suppliers outside the pivotal three can give.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
      - name: pivotal_supply_mw
        description: The counter-flow that the pivotal three cannot withhold.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
      - name: residual_supply_index
        description: Fringe and pivotal supply over demand; empty at zero demand.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
      - name: pivotal_portfolios
        description: The potentially pivotal portfolios, largest first.
        logicalType: array
        items: {logicalType: string}
      - name: is_competitive
        description: The verdict.
        logicalType: boolean
        required: true
      - name: basis
        description: Whether the test was run, or the default designation stood in.
        logicalType: string
        required: true
        enum: [{value: test}, {value: default}]
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: a_test_has_figures
        description: A test has figures, and a default designation has none.
        type: custom
        engine: polars
        implementation: (basis = 'test') = (demand_mw IS NOT NULL)
