apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.clean_bids
version: 1.0.0
status: active
domain: bidding
description:
  purpose: The bids that the market uses, without the invalid ones and with what the ISO inserts.
servers:
  - {server: home, type: local, format: parquet, path: published/clean_bids/*.parquet}
schema:
  - name: clean_bids
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.5, 30.7, 30.8'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [from_mw, to_mw, price_usd_per_mwh, status]}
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
        description: The resource. For a demand or virtual bid it is the coordinator and the location, as
          in SC1/DLAP_PGAE.
        logicalType: string
        primaryKey: true
        required: true
      - name: product
        description: What was bid.
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: energy}
          - {value: regulation_up}
          - {value: regulation_down}
          - {value: spinning_reserve}
          - {value: non_spinning_reserve}
          - {value: mileage_up}
          - {value: mileage_down}
          - {value: ruc}
          - {value: demand}
          - {value: virtual_supply}
          - {value: virtual_demand}
      - name: segment
        description: The segment, from 1. What is self-scheduled or self-provided comes first.
        logicalType: integer
        primaryKey: true
        required: true
        logicalTypeOptions: {minimum: 1}
      - name: scheduling_coordinator
        description: The scheduling coordinator; empty for a resource that is not in resources.
        logicalType: string
      - name: location
        description: The Load Aggregation Point or node of a demand or virtual bid.
        logicalType: string
      - name: from_mw
        description: Start of the segment. A Self-Schedule starts at 0, and may overlap the curve.
        logicalType: number
        required: true
      - name: to_mw
        description: End of the segment, or the level of the Self-Schedule.
        logicalType: number
        required: true
      - name: price_usd_per_mwh
        description: The price, unrounded if it was submitted; for capacity, per MW for the hour. It is
          empty for what is self-scheduled or self-provided.
        logicalType: number
      - name: status
        description: The segment is as submitted, was modified by the ISO, or was inserted by it.
        logicalType: string
        required: true
        enum: [{value: valid}, {value: modified}, {value: generated}]
      - name: section
        description: The tariff section under which the segment stands, was modified or was inserted.
        logicalType: string
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: segment_has_width
        description: A priced segment of energy must end above its start.
        type: custom
        engine: polars
        implementation: product <> 'energy' OR price_usd_per_mwh IS NULL OR to_mw > from_mw
