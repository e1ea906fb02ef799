apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.registered_costs
version: 1.0.0
status: active
domain: commitment_costs
description:
  purpose: Costs under the Registered Cost option. A resource with no set in effect is under the Proxy
    Cost option.
servers:
  - {server: home, type: local, format: delta, path: inputs/registered_costs}
schema:
  - name: registered_costs
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 30.4(2)}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [component, step, cost_usd, effective_to]}
      - {property: setOrder, value: [component, step]}
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
      - name: effective_from
        description: First day of the election. That month's cap applies. It holds until the resource's
          next set.
        logicalType: date
        required: true
      - name: effective_to
        description: Last day on which the row applies.
        logicalType: date
      - name: component
        description: A start, an hour at minimum load, or the shut-down or an hour of pumping of a load or
          pump.
        logicalType: string
        required: true
        enum:
          - {value: start_up, tags: [startup]}
          - {value: minimum_load, tags: [min_load]}
          - {value: shut_down, tags: [shutdown]}
          - {value: pumping}
      - name: step
        description: The start-up step, from 1 for the shortest down time.
        logicalType: integer
        logicalTypeOptions: {minimum: 1, maximum: 3}
        customProperties:
          - {property: default, value: 1}
      - name: cost_usd
        description: The registered value, for a start, an hour or a shut-down.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, effective_from, component, step]
      - name: minimum_load_has_one_step
        description: Only a start-up has steps. Leave step empty.
        type: custom
        engine: polars
        implementation: component = 'start_up' OR step = 1
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
