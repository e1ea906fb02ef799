apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.cleared_constraints
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The transmission constraints that have a shadow price.
servers:
  - {server: home, type: local, format: parquet, path: published/cleared_constraints/*.parquet}
schema:
  - name: cleared_constraints
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.1.1.3, 27.4.3'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [flow_mw, limit_mw, relaxed_mw, shadow_price_usd_per_mwh]}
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
      - name: constraint_id
        description: The branch or group. A limit after a contingency is named BRANCH@CONTINGENCY.
        logicalType: string
        primaryKey: true
        required: true
        customProperties:
          - {property: matching, value: unspaced}
      - name: facility_id
        description: The branch or group alone.
        logicalType: string
        required: true
      - name: contingency_id
        description: The contingency; empty for the intact network.
        logicalType: string
      - name: direction
        description: Whether the flow runs from the branch's from_pnode to its to_pnode, or in reverse.
          A group's is forward.
        logicalType: string
        required: true
        enum:
          - {value: forward}
          - {value: reverse}
      - name: flow_mw
        description: The flow in that direction, after the contingency if there is one.
        logicalType: number
        required: true
      - name: limit_mw
        description: The limit that applies.
        logicalType: number
        required: true
      - name: relaxed_mw
        description: The MW by which the flow exceeds the limit.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: shadow_price_usd_per_mwh
        description: What one more MW of the limit would save; the energy bid cap if it is relaxed.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: flow_is_at_the_limit
        description: A constraint with a price must be at its limit, as relaxed.
        type: custom
        engine: polars
        implementation: ABS(flow_mw - limit_mw - relaxed_mw) < 0.01
