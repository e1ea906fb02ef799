apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.cleared_virtual_bids
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The MW that clear of each virtual bid, in the day-ahead market.
servers:
  - {server: home, type: local, format: parquet, path: published/cleared_virtual_bids/*.parquet}
schema:
  - name: cleared_virtual_bids
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.4.1, 39.7.2.2'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [cleared_mw]}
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
      - name: market_run
        description: The market run.
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: DAM}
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
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: scheduling_coordinator
        description: The scheduling coordinator that bid.
        logicalType: string
        primaryKey: true
        required: true
      - name: pnode
        description: The pricing node.
        logicalType: string
        primaryKey: true
        required: true
      - name: product
        description: Whether the bid sells or buys.
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: virtual_supply}
          - {value: virtual_demand}
      - name: cleared_mw
        description: The MW sold or bought; 0 for a bid that did not clear.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
