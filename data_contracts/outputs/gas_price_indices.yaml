apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.gas_price_indices
version: 1.0.0
status: active
domain: price_indices
description:
  purpose: The gas price of each fuel region.
servers:
  - {server: home, type: local, format: parquet, path: published/gas_price_indices/*.parquet}
schema:
  - name: gas_price_indices
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.1.1.3}
      - {property: classification, value: public}
      - {property: mainColumns, value: [price_usd_per_mmbtu, published_on, source]}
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
      - name: fuel_region
        description: The fuel region.
        logicalType: string
        primaryKey: true
        required: true
      - name: price_usd_per_mmbtu
        description: The price, transport included.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -1100, maximum: 5100}
      - name: published_on
        description: When the price was published.
        logicalType: date
        required: true
      - name: source
        description: Whose price was the more recent.
        logicalType: string
        required: true
        enum: [{value: vendors}, {value: posted}]
      - name: hub
        description: The hub, for a vendors' price.
        logicalType: string
      - name: transport_usd_per_mmbtu
        description: Transport, for a vendors' price.
        logicalType: number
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
