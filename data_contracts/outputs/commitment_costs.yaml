apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.commitment_costs
version: 1.0.0
status: active
domain: commitment_costs
description:
  purpose: 'Start-up, minimum load and transition costs: the proxy cost, and the value in force.'
servers:
  - {server: home, type: local, format: parquet, path: published/commitment_costs/*.parquet}
schema:
  - name: commitment_costs
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.4, 30.7.9, 30.7.10, 29.30'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [cost_usd, basis]}
    properties:
      - name: trading_day
        description: The trading day, a Pacific date.
        logicalType: date
        required: true
      - name: market
        description: The market.
        logicalType: string
        required: true
        enum: [{value: DAM}, {value: RTM}]
      - name: resource_id
        description: The resource; for a transition, the configuration moved to.
        logicalType: string
        required: true
      - name: component
        description: A start, an hour at minimum load, a transition, or the shut-down or an hour of pumping
          of a load or pump.
        logicalType: string
        required: true
        enum:
          - {value: start_up}
          - {value: minimum_load}
          - {value: transition}
          - {value: shut_down}
          - {value: pumping}
      - name: step
        description: The start-up step, from 1 for the shortest down time; 1 for other components.
        logicalType: integer
        required: true
        logicalTypeOptions: {minimum: 1, maximum: 3}
      - name: from_resource_id
        description: The configuration that a transition leaves.
        logicalType: string
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
        required: true
      - name: down_time_minutes
        description: The down time from which a start-up step applies.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
      - name: cost_usd
        description: The value in force.
        logicalType: number
        physicalType: decimal(12,2)
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: basis
        description: 'What set it: the proxy cost with any opportunity cost, the registered value, its
          cap, or the zero that 30.4(1) gives a resource without data.'
        logicalType: string
        required: true
        enum:
          - {value: proxy}
          - {value: registered}
          - {value: capped}
          - {value: no_data}
      - name: proxy_usd
        description: The proxy cost, without opportunity cost; empty where the resource gave no data.
        logicalType: number
        physicalType: decimal(12,2)
        logicalTypeOptions: {minimum: 0}
      - name: opportunity_cost_usd
        description: The opportunity cost adder; empty where one is due but missing.
        logicalType: number
        physicalType: decimal(12,2)
        logicalTypeOptions: {minimum: 0}
      - name: registered_usd
        description: The registered value.
        logicalType: number
        physicalType: decimal(12,2)
        logicalTypeOptions: {minimum: 0}
      - name: cap_usd
        description: The cap of the month in which it was registered.
        logicalType: number
        physicalType: decimal(12,2)
        logicalTypeOptions: {minimum: 0}
      - name: bid_cap_usd
        description: The most that may be bid for a start or minimum load on the day (assumed); empty unless
          the basis is proxy.
        logicalType: number
        physicalType: decimal(12,2)
        logicalTypeOptions: {minimum: 0}
      - name: fuel_usd
        description: Fuel.
        logicalType: number
      - name: auxiliary_power_usd
        description: Auxiliary power.
        logicalType: number
      - name: ghg_usd
        description: Allowances.
        logicalType: number
      - name: gmc_usd
        description: Grid Management Charge.
        logicalType: number
      - name: vom_usd
        description: Variable O&M at PMin.
        logicalType: number
      - name: maintenance_usd
        description: Major maintenance adder.
        logicalType: number
      - name: adjustment_usd
        description: What the floor of zero and a transition's multiplier add.
        logicalType: number
      - name: rounding_usd
        description: What rounding the proxy cost to the cent adds.
        logicalType: number
      - name: gas_price_usd_per_mmbtu
        description: The gas price used.
        logicalType: number
      - name: ghg_price_usd_per_tonne
        description: The allowance price used.
        logicalType: number
      - name: auxiliary_power_usd_per_mwh
        description: The price of auxiliary power used.
        logicalType: number
      - name: note
        description: What is lacking, where something is.
        logicalType: string
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [trading_day, market, resource_id, component, step, from_resource_id]
      - name: terms_add_up
        description: The terms must add up to the proxy cost.
        type: custom
        engine: polars
        implementation: proxy_usd IS NULL OR COALESCE(ABS(fuel_usd + auxiliary_power_usd + ghg_usd + gmc_usd
          + vom_usd + maintenance_usd + adjustment_usd + rounding_usd - CAST(proxy_usd AS DOUBLE)), 1)
          < 0.00001
      - name: cost_follows_its_basis
        description: The value in force must be the one that its basis names.
        type: custom
        engine: polars
        implementation: COALESCE(cost_usd = CASE basis WHEN 'proxy' THEN proxy_usd + COALESCE(opportunity_cost_usd,
          0) WHEN 'registered' THEN registered_usd WHEN 'capped' THEN cap_usd ELSE 0 END, FALSE)
      - name: bid_cap_covers_the_cost
        description: A bid cap must not be below the value in force.
        type: custom
        engine: polars
        implementation: bid_cap_usd >= cost_usd
      - name: within_its_cap
        description: A registered value in force must not exceed its cap.
        type: custom
        engine: polars
        implementation: cost_usd <= cap_usd
