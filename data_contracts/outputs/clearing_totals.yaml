apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.clearing_totals
version: 1.0.0
status: active
domain: clearing
description:
  purpose: What each set of bids costs over the day.
servers:
  - {server: home, type: local, format: parquet, path: published/clearing_totals/*.parquet}
schema:
  - name: clearing_totals
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.4'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [bid_cost_usd, demand_payment_usd, congestion_rent_usd, unserved_mwh, gap]}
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
        description: 'The market run: DAM is hourly, and RTD 5-minute.'
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: DAM}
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
      - name: bid_cost_usd
        description: The bid costs of energy, minimum load, starts, transitions and Ancillary Services,
          less the value of the demand bids cleared. Penalties are left out.
        logicalType: number
        required: true
      - name: demand_payment_usd
        description: The demand served at each PNode, times its LMP.
        logicalType: number
        required: true
      - name: congestion_rent_usd
        description: What demand pays for energy, less what supply is paid.
        logicalType: number
        required: true
      - name: served_mwh
        description: The fixed demand and demand bids served.
        logicalType: number
        required: true
      - name: unserved_mwh
        description: The fixed demand that supply could not meet.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: gap
        description: 'The proven gap: no commitment is cheaper by more than this share of the cost.'
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
        customProperties:
          - {property: unit, value: share}
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
