apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.opportunity_costs
version: 1.1.0
status: active
domain: opportunity_costs
description:
  purpose: The profit that a Use-Limited Resource forgoes with one fewer start, run hour or MWh.
servers:
  - {server: home, type: local, format: parquet, path: published/opportunity_costs/*.parquet}
schema:
  - name: opportunity_costs
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 30.4.1.1.6}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [adder_usd, status, remaining]}
    properties:
      - name: month
        description: The month, as 2024-07.
        logicalType: string
        primaryKey: true
        required: true
        logicalTypeOptions: {pattern: '^\d{4}-(?:0[1-9]|1[0-2])$'}
      - name: resource_id
        description: The resource; of a multi-stage resource, the parent.
        logicalType: string
        primaryKey: true
        required: true
      - name: limit_type
        description: 'What is limited: starts, run hours, or energy in MWh.'
        logicalType: string
        primaryKey: true
        required: true
        enum: [{value: starts}, {value: run_hours}, {value: energy}]
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
      - name: status
        description: exact; bounded, if the search ended before the cent was proven; kept from an earlier
          month; missing; or ineligible.
        logicalType: string
        required: true
        enum:
          - {value: exact}
          - {value: bounded}
          - {value: kept}
          - {value: missing}
          - {value: ineligible}
      - name: adder_usd
        description: The adder; empty if missing or ineligible.
        logicalType: number
        physicalType: decimal(12,2)
        logicalTypeOptions: {minimum: 0}
        customProperties:
          - {property: unit, value: '$ a start, hour or MWh'}
      - name: is_advisory
        description: Its only limit is annual, so the adder enters no bid or cost (30.4.1.1.6.2.1).
        logicalType: boolean
        required: true
      - name: profit_usd
        description: The best profit within the limits or, if their last units cannot be scheduled, with the next run.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
      - name: reduced_profit_usd
        description: The best profit with forgone_units fewer.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
      - name: forgone_units
        description: The starts, run hours or MWh between the two profits. It is above 1 where only a
          whole run can be given up or added; empty means 1.
        logicalType: number
        logicalTypeOptions: {minimum: 1}
      - name: rounding_usd
        description: What rounding to the cent adds.
        logicalType: number
      - name: adder_at_least_usd
        description: The proven lower bound of the unrounded adder.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
        customProperties:
          - {property: unit, value: '$ a start, hour or MWh'}
      - name: adder_at_most_usd
        description: Its proven upper bound.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
        customProperties:
          - {property: unit, value: '$ a start, hour or MWh'}
      - name: limit_periods
        description: The periods of the limits of this type.
        logicalType: string
        required: true
      - name: remaining
        description: What is left of the tightest limit of this type that covers the month.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
        customProperties:
          - {property: unit, value: 'starts, hours or MWh'}
      - name: allowed
        description: What the calculation may use of that, after the margin.
        logicalType: number
        logicalTypeOptions: {minimum: 0}
        customProperties:
          - {property: unit, value: 'starts, hours or MWh'}
      - name: horizon_end_day
        description: The last day that was scheduled.
        logicalType: date
      - name: method
        description: How the optima were found.
        logicalType: string
        enum: [{value: dynamic_programme}, {value: highs}]
      - name: forecast_pnodes
        description: The PNodes whose history was used; `own` stands for price_forecasts.
        logicalType: string
      - name: calculated_for
        description: The month for which the adder was calculated.
        logicalType: string
        logicalTypeOptions: {pattern: '^\d{4}-(?:0[1-9]|1[0-2])$'}
      - name: reason
        description: Why it is not exact.
        logicalType: string
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
    quality:
      - name: terms_add_up
        description: The adder must be the difference of the two profits, for each unit.
        type: custom
        engine: polars
        implementation: adder_usd IS NULL OR COALESCE(ABS((profit_usd - reduced_profit_usd) / COALESCE(forgone_units,
          1) + rounding_usd - CAST(adder_usd AS DOUBLE)), 1) < 0.0001
      - name: adder_within_its_bounds
        description: The difference must lie within its proven bounds.
        type: custom
        engine: polars
        implementation: (profit_usd - reduced_profit_usd) / COALESCE(forgone_units, 1) BETWEEN adder_at_least_usd
          - 0.0001 AND adder_at_most_usd + 0.0001
      - name: adder_follows_status
        description: Only a missing or ineligible adder is empty.
        type: custom
        engine: polars
        implementation: (adder_usd IS NULL) = (status IN ('missing', 'ineligible'))
