apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.cleared_revenues
version: 1.0.0
status: active
domain: clearing
description:
  purpose: What each resource earns in a market run, against its bid cost. It is a study's measure and
    no settlement.
servers:
  - {server: home, type: local, format: parquet, path: published/cleared_revenues/*.parquet}
schema:
  - name: cleared_revenues
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.1.1, 27.1.2'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [energy_mwh, energy_revenue_usd, ancillary_revenue_usd, bid_cost_usd, shortfall_usd]}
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
        description: The market run. FMM and RTD count only the difference from the run before.
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: DAM}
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
      - name: resource_id
        description: The resource, or the plant for all its configurations.
        logicalType: string
        primaryKey: true
        required: true
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
        required: true
      - name: energy_mwh
        description: The energy that it is paid for, less any that it draws or buys back.
        logicalType: number
        required: true
      - name: energy_revenue_usd
        description: That energy at the LMPs of its PNode.
        logicalType: number
        required: true
      - name: ancillary_revenue_usd
        description: Its Ancillary Service awards at the prices of the regions that it lies in.
        logicalType: number
        required: true
      - name: bid_cost_usd
        description: The cost of its energy, minimum load, starts, stops, transitions and awards, at this set of
          bids.
        logicalType: number
        required: true
      - name: shortfall_usd
        description: The day's bid cost that the two revenues do not cover, or 0.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: shortfall_is_uncovered_cost
        description: The shortfall is what the revenues leave of the bid cost.
        type: custom
        engine: polars
        implementation: ABS(shortfall_usd - GREATEST(bid_cost_usd - energy_revenue_usd - ancillary_revenue_usd, 0)) < 0.005
