apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.competitive_lmps
version: 1.0.0
status: active
domain: mitigation
description:
  purpose: Each LMP of the pre-market run, less its non-competitive congestion.
servers:
  - {server: home, type: local, format: parquet, path: published/competitive_lmps/*.parquet}
schema:
  - name: competitive_lmps
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '31.2.3, 34.1.5'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [lmp_usd_per_mwh, competitive_lmp_usd_per_mwh]}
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
      - name: pnode
        description: The pricing node.
        logicalType: string
        primaryKey: true
        required: true
      - name: lmp_usd_per_mwh
        description: The LMP of the pre-market run.
        logicalType: number
        required: true
      - name: competitive_congestion_usd_per_mwh
        description: Congestion from competitive constraints.
        logicalType: number
        required: true
      - name: non_competitive_congestion_usd_per_mwh
        description: Congestion from non-competitive constraints.
        logicalType: number
        required: true
      - name: competitive_lmp_usd_per_mwh
        description: The LMP less non-competitive congestion.
        logicalType: number
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
