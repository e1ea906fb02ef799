apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.start_up_steps
version: 1.0.0
status: active
domain: commitment_costs
description:
  purpose: What a start takes, in up to three steps of down time.
servers:
  - {server: home, type: local, format: delta, path: inputs/start_up_steps}
schema:
  - name: start_up_steps
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.4, 30.7.9'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [down_time_minutes, start_up_minutes, fuel_mmbtu, fuel_cost_usd]}
      - {property: setOrder, value: [down_time_minutes]}
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: down_time_minutes
        description: The step applies after a down time of this or more. The first is 0.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 1000000}
      - name: start_up_minutes
        description: How long the start takes; empty for the resource's start_up_minutes.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: fuel_mmbtu
        description: Gas burnt in the start, for a gas unit.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 1000000}
      - name: fuel_cost_usd
        description: Cost of the start, for any other unit.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000000}
      - name: ghg_cost_usd
        description: Allowance cost of the start, for an obligated unit that is not gas-fired.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000000}
      - name: auxiliary_mwh
        description: Auxiliary power drawn in the start.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        customProperties:
          - {property: default, value: 0}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, effective_from, down_time_minutes]
      - name: has_fuel
        description: The step has neither fuel_mmbtu nor fuel_cost_usd. Fill in one; 0 is allowed.
        type: custom
        engine: polars
        implementation: fuel_mmbtu IS NOT NULL OR fuel_cost_usd IS NOT NULL
      - name: first_step_at_zero
        description: A resource's first down time must be 0 (30.7.9(a)). Add that step, or correct the
          first.
        type: custom
        engine: polars
        implementation: MIN(down_time_minutes) OVER (PARTITION BY resource_id, effective_from) = 0
      - name: at_most_three_steps
        description: A resource has at most three start-up steps (30.7.9). Remove the others.
        type: custom
        engine: polars
        implementation: COUNT(down_time_minutes) OVER (PARTITION BY resource_id, effective_from) <= 3
