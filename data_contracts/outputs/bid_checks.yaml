apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.bid_checks
version: 1.0.0
status: active
domain: bidding
description:
  purpose: Each rule that a submitted bid breaks. A bid that keeps them all has no row.
servers:
  - {server: home, type: local, format: parquet, path: published/bid_checks/*.parquet}
schema:
  - name: bid_checks
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '39.6.1, 30.5, 30.7'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [effect, message]}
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
      - name: rule
        description: The rule broken.
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: price_above_cap}
          - {value: price_above_soft_cap}
          - {value: price_below_floor}
          - {value: curve_falls}
          - {value: segment_without_width}
          - {value: segments_do_not_join}
          - {value: too_many_segments}
          - {value: above_pmax}
          - {value: below_pmin}
          - {value: gap_above_self_schedule}
          - {value: above_certified}
          - {value: service_not_allowed}
          - {value: no_room_to_regulate}
          - {value: no_energy_bid}
          - {value: no_self_schedule}
          - {value: ruc_outside_dam}
          - {value: ruc_prices_contracted_capacity}
      - name: scheduling_coordinator
        description: The scheduling coordinator; empty for a resource that is not in resources.
        logicalType: string
      - name: section
        description: The tariff section of the rule.
        logicalType: string
        required: true
      - name: effect
        description: 'What becomes of the bid: refused, valid only with evidence of cost, or changed by
          the ISO.'
        logicalType: string
        required: true
        enum:
          - {value: invalid}
          - {value: needs_justification}
          - {value: modified}
      - name: found
        description: The bid's price, MW or count, at the first place that breaks the rule.
        logicalType: number
      - name: allowed
        description: The limit that it passes, in the same unit.
        logicalType: number
      - name: message
        description: The breach in words.
        logicalType: string
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
