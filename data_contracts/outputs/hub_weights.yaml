apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.hub_weights
version: 1.0.0
status: active
domain: market_prices
description:
  purpose: The weights behind a day's Trading Hub prices.
servers:
  - {server: home, type: local, format: parquet, path: published/hub_weights/*.parquet}
schema:
  - name: hub_weights
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.3'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [weight]}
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
      - name: trading_hub
        description: The Trading Hub.
        logicalType: string
        primaryKey: true
        required: true
      - name: time_of_use
        description: The hours.
        logicalType: string
        primaryKey: true
        required: true
        enum: [{value: on_peak}, {value: off_peak}]
      - name: pnode
        description: The pricing node.
        logicalType: string
        primaryKey: true
        required: true
      - name: weight
        description: The PNode's share of the hub's output in the same season of the year before.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 1}
        customProperties:
          - {property: unit, value: share}
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
