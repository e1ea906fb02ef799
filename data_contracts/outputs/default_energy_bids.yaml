apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.default_energy_bids
version: 1.0.0
status: active
domain: default_energy_bids
description:
  purpose: Default Energy Bids. The columns marked Term add up to the price; one that the option does
    not have is 0.
servers:
  - {server: home, type: local, format: parquet, path: published/default_energy_bids/*.parquet}
schema:
  - name: default_energy_bids
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [from_mw, to_mw, price_usd_per_mwh, option]}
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
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: time_of_use
        description: The hours.
        logicalType: string
        primaryKey: true
        required: true
        enum: [{value: on_peak}, {value: off_peak}]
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
        description: The Default Energy Bid.
        logicalType: number
        physicalType: decimal(12,2)
        required: true
      - name: option
        description: The option that priced the segment. The whole method of the storage option is assumed.
        logicalType: string
        required: true
        enum:
          - {value: variable_cost}
          - {value: negotiated}
          - {value: lmp}
          - {value: frequently_mitigated}
          - {value: hydro}
          - {value: storage}
          - {value: temporary}
          - {value: rmr_proxy}
      - name: fuel_usd_per_mwh
        description: 'Term: incremental fuel cost, or a battery''s energy cost where that sets its price.'
        logicalType: number
        required: true
      - name: ghg_usd_per_mwh
        description: 'Term: greenhouse gas cost.'
        logicalType: number
        required: true
      - name: gmc_usd_per_mwh
        description: 'Term: Grid Management Charge.'
        logicalType: number
        required: true
      - name: vom_usd_per_mwh
        description: 'Term: variable operation and maintenance, or a battery''s variable cost where that counts.'
        logicalType: number
        required: true
      - name: margin_usd_per_mwh
        description: 'Term: what the multiplier adds to those four, or to a battery''s opportunity cost.'
        logicalType: number
        required: true
      - name: bid_adder_usd_per_mwh
        description: 'Term: a Frequently Mitigated Unit''s Bid Adder.'
        logicalType: number
        required: true
      - name: opportunity_cost_usd_per_mwh
        description: 'Term: Variable Energy Opportunity Cost, or a battery''s opportunity cost where that sets
          its price.'
        logicalType: number
        required: true
      - name: lmp_usd_per_mwh
        description: 'Term: weighted average of the lowest quartile of LMPs.'
        logicalType: number
        required: true
      - name: agreed_usd_per_mwh
        description: 'Term: the negotiated, temporary or RMR proxy price.'
        logicalType: number
        required: true
      - name: hydro_usd_per_mwh
        description: 'Term: the largest component of the Hydro DEB.'
        logicalType: number
        required: true
      - name: lift_usd_per_mwh
        description: 'Term: what keeps the curve from falling.'
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: cap_usd_per_mwh
        description: 'Term: what the cap on Default Energy Bids takes off; empty where it takes nothing.'
        logicalType: number
        logicalTypeOptions: {maximum: 0}
      - name: rounding_usd_per_mwh
        description: 'Term: rounding to the cent.'
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -0.005, maximum: 0.005}
      - name: incremental_heat_rate_btu_per_kwh
        description: A gas unit's incremental heat rate, after the limit below 80% of PMax.
        logicalType: number
      - name: gas_price_usd_per_mmbtu
        description: The gas price used.
        logicalType: number
      - name: ghg_price_usd_per_tonne
        description: The allowance price used.
        logicalType: number
      - name: hydro_gas_floor_usd_per_mwh
        description: The Hydro DEB's gas floor.
        logicalType: number
      - name: hydro_short_term_usd_per_mwh
        description: The Hydro DEB's short-term component.
        logicalType: number
      - name: hydro_long_term_usd_per_mwh
        description: The Hydro DEB's long-term/geographic component.
        logicalType: number
      - name: storage_energy_cost_usd_per_mwh
        description: What a battery pays for each MWh that it delivers, if it charges in the cheapest hours.
        logicalType: number
      - name: storage_variable_cost_usd_per_mwh
        description: A battery's variable cost in this segment, which is 0 in its charging range.
        logicalType: number
      - name: storage_opportunity_cost_usd_per_mwh
        description: The lowest price in the dearest hours in which a battery could discharge; empty where
          the market has no opportunity cost.
        logicalType: number
      - name: storage_prices
        description: The table and day of the day-ahead prices behind a battery's bid, such as lmps of 2024-07-01.
        logicalType: string
      - name: lmp_observations
        description: Dispatched intervals in the segment, where the LMP option was tried.
        logicalType: integer
        logicalTypeOptions: {minimum: 0}
      - name: passed_over
        description: Each option ranked above this one, and why it was not used; and any adder that is missing.
        logicalType: string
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
      - name: segments_join
        description: A segment must start where the one before it ends.
        type: custom
        engine: polars
        implementation: from_mw = LAG(to_mw) OVER (PARTITION BY trading_day, market, resource_id, time_of_use
          ORDER BY segment)
      - name: curve_never_falls
        description: A curve must not fall.
        type: custom
        engine: polars
        implementation: price_usd_per_mwh >= LAG(price_usd_per_mwh) OVER (PARTITION BY trading_day, market,
          resource_id, time_of_use ORDER BY segment)
      - name: terms_add_up
        description: The terms must add up to the price.
        type: custom
        engine: polars
        implementation: ABS(fuel_usd_per_mwh + ghg_usd_per_mwh + gmc_usd_per_mwh + vom_usd_per_mwh + margin_usd_per_mwh
          + bid_adder_usd_per_mwh + opportunity_cost_usd_per_mwh + lmp_usd_per_mwh + agreed_usd_per_mwh
          + hydro_usd_per_mwh + lift_usd_per_mwh + COALESCE(cap_usd_per_mwh, 0) + rounding_usd_per_mwh
          - CAST(price_usd_per_mwh AS DOUBLE))
          < 0.000001
      - name: hydro_is_its_largest_component
        description: A Hydro DEB must be the largest of its three components.
        type: custom
        engine: polars
        implementation: hydro_usd_per_mwh = GREATEST(hydro_gas_floor_usd_per_mwh, hydro_short_term_usd_per_mwh,
          hydro_long_term_usd_per_mwh)
