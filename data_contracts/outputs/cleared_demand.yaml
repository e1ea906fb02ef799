apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.cleared_demand
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The demand served at each PNode, which pays its LMP.
servers:
  - {server: home, type: local, format: parquet, path: published/cleared_demand/*.parquet}
schema:
  - name: cleared_demand
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.1.1'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [served_mw]}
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
          - {value: RTM}
      - name: market_run
        description: 'The market run: DAM is hourly, HASP and FMM 15-minute, RTD 5-minute.'
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: DAM}
          - {value: HASP}
          - {value: FMM}
          - {value: RTD}
      - name: bid_set
        description: 'The bids that were cleared: as submitted (the pre-market run), as mitigated (the
          market''s result), or held to their Default Energy Bids (the benchmark).'
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: submitted}
          - {value: mitigated}
          - {value: competitive}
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
      - name: served_mw
        description: The fixed demand and demand bids served. A PNode that takes nothing has no row.
        logicalType: number
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
