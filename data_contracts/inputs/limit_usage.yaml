apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.limit_usage
version: 1.0.0
status: active
domain: opportunity_costs
description:
  purpose: What a Use-Limited Resource used in each past month. For a month not yet over, load an estimate.
servers:
  - {server: home, type: local, format: delta, path: inputs/limit_usage}
schema:
  - name: limit_usage
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 30.4.1.1.6.2}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [starts, run_hours, energy_mwh]}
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
      - name: starts
        description: Starts, with those implied by transitions.
        logicalType: integer
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        customProperties:
          - {property: unit, value: starts}
      - name: run_hours
        description: Hours on-line.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 745}
      - name: energy_mwh
        description: Output.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000000}
