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
      - {property: tariffSection, value: '39.6.1, 30.5, 30.7, 30.8'}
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
        description: Start of the hour, a UTC instant. A bid for the whole day has the first hour.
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
          - {value: ramp_rate}
          - {value: start_up}
          - {value: minimum_load}
          - {value: shut_down}
          - {value: pumping}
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
          - {value: several_configurations}
          - {value: curve_rises}
          - {value: submitted_early}
          - {value: submitted_late}
          - {value: block_prices_differ}
          - {value: block_outside_dam}
          - {value: wheel_unmatched}
          - {value: wheel_unbalanced}
          - {value: not_at_lap}
          - {value: resource_not_in_effect}
          - {value: path_out_of_service}
          - {value: range_not_covered}
          - {value: steps_differ}
          - {value: ramp_outside_limits}
          - {value: ramp_differs_by_hour}
          - {value: ramp_changes_too_fast}
          - {value: start_up_too_slow}
          - {value: start_up_time_not_rising}
          - {value: start_up_cost_not_rising}
          - {value: cost_differs}
          - {value: cost_above_cap}
      - name: scheduling_coordinator
        description: The scheduling coordinator; empty for a resource that is not in resources.
        logicalType: string
      - name: section
        description: The tariff section of the rule.
        logicalType: string
        required: true
      - name: effect
        description: The bid is refused, is valid only with evidence of cost, is changed by the ISO, stands
          although it differs from the cost in force, or is in a form that cannot be checked.
        logicalType: string
        required: true
        enum:
          - {value: invalid}
          - {value: needs_justification}
          - {value: modified}
          - {value: reported}
          - {value: not_checked}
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
