apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.congestion_offsets
version: 1.0.0
status: active
domain: market_prices
description:
  purpose: Each area's Real-Time Congestion Offset for each hour. Above 0, the market collected more than
    it paid.
servers:
  - {server: home, type: local, format: parquet, path: published/congestion_offsets/*.parquet}
schema:
  - name: congestion_offsets
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 11.5.4.1.1}
      - {property: classification, value: public}
      - {property: mainColumns, value: [own_revenue_usd, shared_revenue_usd, offset_usd]}
    properties:
      - name: trading_day
        description: The trading day, a Pacific date.
        logicalType: date
        primaryKey: true
        required: true
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: baa
        description: The balancing authority area.
        logicalType: string
        primaryKey: true
        required: true
      - name: own_revenue_usd
        description: Congestion revenue of the constraints that the area manages.
        logicalType: number
        physicalType: decimal(16,2)
        required: true
      - name: shared_revenue_usd
        description: Its share of the congestion revenue of EIM Internal Interties.
        logicalType: number
        physicalType: decimal(16,2)
        required: true
      - name: adjustment_usd
        description: The Virtual Bid adjustment.
        logicalType: number
        physicalType: decimal(16,2)
        required: true
      - name: offset_usd
        description: The two revenues less the adjustment.
        logicalType: number
        physicalType: decimal(16,2)
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: terms_add_up
        description: The offset is not the revenues less the adjustment.
        type: custom
        engine: polars
        implementation: ABS(own_revenue_usd + shared_revenue_usd - adjustment_usd - offset_usd) < 0.005
