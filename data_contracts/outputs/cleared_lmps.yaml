apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.cleared_lmps
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The Locational Marginal Price at each PNode of the network.
servers:
  - {server: home, type: local, format: parquet, path: published/cleared_lmps/*.parquet}
schema:
  - name: cleared_lmps
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.1.1'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [lmp_usd_per_mwh, energy_usd_per_mwh, congestion_usd_per_mwh, loss_usd_per_mwh]}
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
      - name: lmp_usd_per_mwh
        description: The cost of serving the next MW of demand at the PNode.
        logicalType: number
        required: true
      - name: energy_usd_per_mwh
        description: The price at the Reference Bus, which is distributed by demand.
        logicalType: number
        required: true
      - name: congestion_usd_per_mwh
        description: The sum over binding constraints of -shift factor x shadow price.
        logicalType: number
        required: true
      - name: loss_usd_per_mwh
        description: The energy price times what one more MW of demand at the PNode adds to the losses;
          empty unless clearing.losses is on.
        logicalType: number
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: components_add_up
        description: The components must add up to the price.
        type: custom
        engine: polars
        implementation: ABS(lmp_usd_per_mwh - energy_usd_per_mwh - congestion_usd_per_mwh - COALESCE(loss_usd_per_mwh,
          0)) < 0.00001
