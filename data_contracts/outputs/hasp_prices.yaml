apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.hasp_prices
version: 1.0.0
status: active
domain: market_prices
description:
  purpose: The hourly prices at which HASP schedules settle at Scheduling Points.
servers:
  - {server: home, type: local, format: parquet, path: published/hasp_prices/*.parquet}
schema:
  - name: hasp_prices
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.1.1'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [lmp_usd_per_mwh]}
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
      - name: pnode
        description: The pricing node.
        logicalType: string
        primaryKey: true
        required: true
      - name: lmp_usd_per_mwh
        description: The simple average of the hour's four HASP LMPs.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
