apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.commitment_terms
version: 1.0.0
status: active
domain: commitment_costs
description:
  purpose: Further Master File data on how a resource is committed. Others need no row.
servers:
  - {server: home, type: local, format: delta, path: inputs/commitment_terms}
schema:
  - name: commitment_terms
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.4'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [min_up_minutes, min_down_minutes, auxiliary_power_usd_per_mwh]}
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: auxiliary_power_usd_per_mwh
        description: Price of auxiliary power; empty for a multiple of the gas price.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: min_up_minutes
        description: Minimum up time; of a configuration, the least time in it.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        customProperties:
          - {property: default, value: 0}
      - name: min_down_minutes
        description: Minimum down time.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
        customProperties:
          - {property: default, value: 0}
      - name: implied_starts
        description: Starts that it takes to reach this configuration from off.
        logicalType: integer
        logicalTypeOptions: {minimum: 1, maximum: 100}
        customProperties:
          - {property: default, value: 1}
          - {property: unit, value: starts}
      - name: can_start
        description: The configuration can be started from off, and shut down from.
        logicalType: boolean
        customProperties:
          - {property: default, value: true}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, effective_from]
