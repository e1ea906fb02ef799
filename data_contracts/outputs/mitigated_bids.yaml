apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.mitigated_bids
version: 1.0.0
status: active
domain: mitigation
description:
  purpose: The bid of each resource that was subject to mitigation, before and after.
servers:
  - {server: home, type: local, format: parquet, path: published/mitigated_bids/*.parquet}
schema:
  - name: mitigated_bids
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '31.2.3, 34.1.5'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [from_mw, to_mw, bid_usd_per_mwh, mitigated_usd_per_mwh]}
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
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: segment
        description: The segment, from 1. The bid is split where its DEB changes.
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
      - name: bid_usd_per_mwh
        description: The submitted bid.
        logicalType: number
        physicalType: decimal(12,3)
        required: true
      - name: mitigated_usd_per_mwh
        description: The bid after mitigation.
        logicalType: number
        physicalType: decimal(12,3)
        required: true
      - name: deb_usd_per_mwh
        description: The Default Energy Bid for the segment.
        logicalType: number
        physicalType: decimal(12,2)
        required: true
      - name: competitive_lmp_usd_per_mwh
        description: 'The competitive LMP that limits the bid: its interval''s own, or a lower one carried
          from another.'
        logicalType: number
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: never_raised
        description: Mitigation never raises a bid.
        type: custom
        engine: polars
        implementation: mitigated_usd_per_mwh <= bid_usd_per_mwh
      - name: never_cut_below_the_deb
        description: Mitigation never cuts a bid below the Default Energy Bid.
        type: custom
        engine: polars
        implementation: mitigated_usd_per_mwh >= deb_usd_per_mwh OR mitigated_usd_per_mwh = bid_usd_per_mwh
      - name: segment_has_width
        description: A segment ends above its start.
        type: custom
        engine: polars
        implementation: to_mw > from_mw
