apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.ghg_price_indices
version: 1.0.0
status: active
domain: price_indices
description:
  purpose: The Greenhouse Gas Allowance Price.
servers:
  - {server: home, type: local, format: parquet, path: published/ghg_price_indices/*.parquet}
schema:
  - name: ghg_price_indices
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.1.1.4}
      - {property: classification, value: public}
      - {property: mainColumns, value: [price_usd_per_tonne, published_on, source]}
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
      - name: price_usd_per_tonne
        description: The price.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 5000}
      - name: published_on
        description: When the price was published.
        logicalType: date
        required: true
      - name: source
        description: Whose price was the more recent.
        logicalType: string
        required: true
        enum: [{value: vendors}, {value: posted}]
      - name: vintage
        description: The vintage, for a vendors' price.
        logicalType: integer
      - name: vendors
        description: The vendors that were averaged.
        logicalType: string
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: not_from_the_future
        description: A price must be published before its trading day.
        type: custom
        engine: polars
        implementation: published_on < trading_day
