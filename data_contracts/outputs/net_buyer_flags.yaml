apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.net_buyer_flags
version: 1.0.0
status: active
domain: net_buyers
description:
  purpose: Which portfolios are net buyers, and so cannot be pivotal.
servers:
  - {server: home, type: local, format: parquet, path: published/net_buyer_flags/*.parquet}
schema:
  - name: net_buyer_flags
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.2.2(a)(vi)}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [is_net_buyer, average_daily_net_mwh, is_provisional]}
    properties:
      - name: quarter
        description: The quarter, as 2024-Q3.
        logicalType: string
        primaryKey: true
        required: true
        logicalTypeOptions: {pattern: '^\d{4}-Q[1-4]$'}
      - name: portfolio
        description: The portfolio.
        logicalType: string
        primaryKey: true
        required: true
      - name: is_net_buyer
        description: Demand exceeded supply over the window.
        logicalType: boolean
        required: true
      - name: average_daily_net_mwh
        description: Measured Demand less Supply, per calendar day.
        logicalType: number
        required: true
      - name: window_start
        description: First day of the window; empty without any data.
        logicalType: date
      - name: window_end
        description: Last day of the window.
        logicalType: date
      - name: is_provisional
        description: Computed before its data was complete.
        logicalType: boolean
        required: true
      - name: reason
        description: The verdict in words.
        logicalType: string
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: flag_follows_average
        description: A net buyer has a positive average.
        type: custom
        engine: polars
        implementation: is_net_buyer = (average_daily_net_mwh > 0)
