apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.clearing_totals
version: 1.0.0
status: active
domain: clearing
description:
  purpose: What each set of bids costs over the day, what mitigation saved, and the mark-up.
servers:
  - {server: home, type: local, format: parquet, path: published/clearing_totals/*.parquet}
schema:
  - name: clearing_totals
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.4'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [demand_payment_usd, saving_usd, saving_status,
          mark_up_usd, mark_up_status, hours_covered]}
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
          market''s result), or held to their Default Energy Bids and commitment costs (the benchmark).'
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
        description: The flow on each binding constraint times its shadow price. Without losses, that is
          what demand pays for energy less what supply is paid.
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
      - name: saving_usd
        description: In the mitigated row, how much less demand pays than with the submitted bids, for
          the MWh that both sets serve. Every market run prices all its demand, so do not add the figures
          of two runs.
        logicalType: number
      - name: saving_status
        description: The saving is proven if both sets have a gap of 0 or the same bids. An estimate can
          be wrong by far more than the gap, and even in its sign.
        logicalType: string
        enum:
          - {value: proven}
          - {value: estimate}
      - name: mark_up_usd
        description: In the submitted and mitigated rows, how much more demand pays than with the competitive
          bids, for the MWh that both sets serve.
        logicalType: number
      - name: mark_up_status
        description: Whether the mark-up is proven or an estimate, in the same way as the saving.
        logicalType: string
        enum:
          - {value: proven}
          - {value: estimate}
      - name: hours_covered
        description: The intervals that were cleared, in Pacific time, such as 00:00 to 24:00. The row's
          figures cover no others.
        logicalType: string
      - name: losses_mwh
        description: The energy lost in the branches; empty unless clearing.losses is on.
        logicalType: number
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
