apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.generated_bids
version: 1.0.0
status: active
domain: bidding
description:
  purpose: The priced bids that the ISO inserts where a bid is missing, invalid or too short. Where one
    overlaps a submitted curve, that curve was invalid or is replaced.
servers:
  - {server: home, type: local, format: parquet, path: published/generated_bids/*.parquet}
schema:
  - name: generated_bids
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '40.6.8, 30.7.3, 30.7.6.1, 27.7'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [from_mw, to_mw, price_usd_per_mwh, basis]}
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
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: product
        description: Energy, or an Ancillary Service.
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: energy}
          - {value: regulation_up}
          - {value: regulation_down}
          - {value: spinning_reserve}
          - {value: non_spinning_reserve}
      - name: segment
        description: The segment, from 1.
        logicalType: integer
        primaryKey: true
        required: true
        logicalTypeOptions: {minimum: 1}
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
        required: true
      - name: from_mw
        description: Start of the segment.
        logicalType: number
        required: true
      - name: to_mw
        description: End of the segment.
        logicalType: number
        required: true
      - name: price_usd_per_mwh
        description: The price; for an Ancillary Service, per MW for the hour.
        logicalType: number
        physicalType: decimal(12,2)
        required: true
      - name: basis
        description: Why it is inserted. A Constrained Output Generator's own curve is replaced.
        logicalType: string
        required: true
        enum:
          - {value: resource_adequacy}
          - {value: constrained_output}
          - {value: day_ahead_schedule}
          - {value: ruc_bid}
          - {value: ruc_award}
          - {value: reserve_bid}
          - {value: ancillary_award}
          - {value: certified_reserve}
          - {value: certified_regulation}
      - name: obligation_mw
        description: Contracted capacity that is not on outage; empty where it had no obligation.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
      - name: fuel_usd_per_mwh
        description: Incremental fuel.
        logicalType: number
      - name: ghg_usd_per_mwh
        description: Allowances.
        logicalType: number
      - name: gmc_usd_per_mwh
        description: Grid Management Charge.
        logicalType: number
      - name: vom_usd_per_mwh
        description: Variable O&M.
        logicalType: number
      - name: minimum_load_usd_per_mwh
        description: The Minimum Load Cost in force, over PMax.
        logicalType: number
      - name: adjustment_usd_per_mwh
        description: What keeps the whole curve from falling, and within the bid limits.
        logicalType: number
      - name: rounding_usd_per_mwh
        description: What rounding to the cent adds.
        logicalType: number
      - name: self_scheduled_mw
        description: The Self-Schedule that the ISO generated beneath an energy bid, from the Day-Ahead
          Schedule.
        logicalType: number
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: segment_has_width
        description: A segment must end above its start.
        type: custom
        engine: polars
        implementation: to_mw > from_mw
      - name: within_the_obligation
        description: A Generated Bid must not exceed the obligation.
        type: custom
        engine: polars
        implementation: basis <> 'resource_adequacy' OR COALESCE(to_mw <= obligation_mw, FALSE)
      - name: terms_add_up
        description: The terms must add up to the price.
        type: custom
        engine: polars
        implementation: product <> 'energy' OR ABS(COALESCE(fuel_usd_per_mwh, 0) + COALESCE(ghg_usd_per_mwh,
          0) + COALESCE(gmc_usd_per_mwh, 0) + COALESCE(vom_usd_per_mwh, 0) + COALESCE(minimum_load_usd_per_mwh,
          0) + COALESCE(adjustment_usd_per_mwh, 0) + COALESCE(rounding_usd_per_mwh, 0) - CAST(price_usd_per_mwh
          AS DOUBLE)) < 0.00001
