apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.ruc_prices
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The price of RUC capacity at each PNode, in each hour that has a forecast.
servers:
  - {server: home, type: local, format: parquet, path: published/ruc_prices/*.parquet}
schema:
  - name: ruc_prices
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.4.1, 27.4.3.2'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [price_usd_per_mw, congestion_usd_per_mw]}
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
      - name: pnode
        description: The pricing node.
        logicalType: string
        primaryKey: true
        required: true
      - name: price_usd_per_mw
        description: What one more MW of forecast at the PNode would cost, with the commitment fixed.
        logicalType: number
        required: true
      - name: congestion_usd_per_mw
        description: How far that is above the price at the Reference Bus.
        logicalType: number
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
