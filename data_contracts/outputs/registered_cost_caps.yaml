apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.registered_cost_caps
version: 1.0.0
status: active
domain: commitment_costs
description:
  purpose: The most that may be registered in a month, from the Projected Proxy Cost.
servers:
  - {server: home, type: local, format: parquet, path: published/registered_cost_caps/*.parquet}
schema:
  - name: registered_cost_caps
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.6.1.6}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [projected_proxy_usd, cap_usd]}
    properties:
      - name: month
        description: The month, as 2024-07.
        logicalType: string
        primaryKey: true
        required: true
        logicalTypeOptions: {pattern: '^\d{4}-(?:0[1-9]|1[0-2])$'}
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: component
        description: A start, or an hour at minimum load.
        logicalType: string
        primaryKey: true
        required: true
        enum: [{value: start_up}, {value: minimum_load}]
      - name: step
        description: The start-up step, from 1 for the shortest down time; 1 for other components.
        logicalType: integer
        primaryKey: true
        required: true
        logicalTypeOptions: {minimum: 1, maximum: 3}
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
        required: true
      - name: down_time_minutes
        description: The down time from which a start-up step applies.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
      - name: cap_usd
        description: The cap.
        logicalType: number
        physicalType: decimal(12,2)
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: projected_proxy_usd
        description: The Projected Proxy Cost.
        logicalType: number
        physicalType: decimal(12,2)
        required: true
        logicalTypeOptions: {minimum: 0}
      - name: fuel_usd
        description: Fuel.
        logicalType: number
        required: true
      - name: auxiliary_power_usd
        description: Auxiliary power.
        logicalType: number
        required: true
      - name: ghg_usd
        description: Allowances.
        logicalType: number
        required: true
      - name: gmc_usd
        description: Grid Management Charge.
        logicalType: number
        required: true
      - name: vom_usd
        description: Variable O&M at PMin.
        logicalType: number
        required: true
      - name: maintenance_usd
        description: Major maintenance adder.
        logicalType: number
        required: true
      - name: adjustment_usd
        description: What the floor of zero adds.
        logicalType: number
        required: true
      - name: headroom_usd
        description: What the multiplier adds.
        logicalType: number
        required: true
      - name: rounding_usd
        description: What rounding the cap to the cent adds.
        logicalType: number
        required: true
      - name: henry_hub_usd_per_mmbtu
        description: The mean Henry Hub futures price.
        logicalType: number
      - name: basis_usd_per_mmbtu
        description: The mean basis of the fuel region's hub.
        logicalType: number
      - name: transport_usd_per_mmbtu
        description: Transport to the fuel region.
        logicalType: number
      - name: gas_price_usd_per_mmbtu
        description: The projected gas price used.
        logicalType: number
      - name: ghg_price_usd_per_tonne
        description: The projected allowance price used.
        logicalType: number
      - name: auxiliary_power_usd_per_mwh
        description: The price of auxiliary power used.
        logicalType: number
      - name: is_provisional
        description: Prices did not yet reach the end of their window.
        logicalType: boolean
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: terms_add_up
        description: The terms must add up to the cap.
        type: custom
        engine: polars
        implementation: ABS(fuel_usd + auxiliary_power_usd + ghg_usd + gmc_usd + vom_usd + maintenance_usd
          + adjustment_usd + headroom_usd + rounding_usd - CAST(cap_usd AS DOUBLE)) < 0.00001
      - name: gas_price_adds_up
        description: Henry Hub, basis and transport must add up to the gas price.
        type: custom
        engine: polars
        implementation: ABS(henry_hub_usd_per_mmbtu + basis_usd_per_mmbtu + transport_usd_per_mmbtu -
          gas_price_usd_per_mmbtu) < 0.000001
