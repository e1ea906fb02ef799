apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.negotiated_opportunity_costs
version: 1.0.0
status: active
domain: opportunity_costs
description:
  purpose: Opportunity Costs that were negotiated, for limits that the calculator cannot model.
servers:
  - {server: home, type: local, format: delta, path: inputs/negotiated_opportunity_costs}
schema:
  - name: negotiated_opportunity_costs
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.4.1.1.6.1.2'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [effective_to, adder_usd]}
    properties:
      - name: resource_id
        description: The resource; of a multi-stage resource, the parent.
        logicalType: string
        required: true
      - name: limit_type
        description: 'What is limited: starts, run hours, or energy in MWh.'
        logicalType: string
        required: true
        enum:
          - {value: starts}
          - {value: run_hours, tags: [hours]}
          - {value: energy, tags: [MWh]}
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next
          row of its key.
        logicalType: date
      - name: effective_to
        description: Last day on which the row applies.
        logicalType: date
      - name: adder_usd
        description: The Opportunity Cost of one start, run hour or MWh.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 10000000}
      - name: set_on
        description: The day on which it was agreed, for the FERC filing; empty for effective_from.
        logicalType: date
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, limit_type, effective_from]
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
