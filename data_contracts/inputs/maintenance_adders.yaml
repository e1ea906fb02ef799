apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.maintenance_adders
version: 1.0.0
status: active
domain: commitment_costs
description:
  purpose: Major maintenance adders. A resource without a row has none.
servers:
  - {server: home, type: local, format: delta, path: inputs/maintenance_adders}
schema:
  - name: maintenance_adders
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.4.1.1.4, 39.6.1.6.3'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [adder_usd, set_on, is_interim, effective_to]}
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
      - name: component
        description: A start, or an hour at minimum load.
        logicalType: string
        required: true
        enum:
          - {value: start_up, tags: [startup]}
          - {value: minimum_load, tags: [min_load]}
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: effective_to
        description: Last day on which the row applies.
        logicalType: date
      - name: adder_usd
        description: The adder, for a start or for an hour.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000000}
      - name: set_on
        description: The day on which the value was established; empty for effective_from.
        logicalType: date
      - name: is_interim
        description: An interim adder.
        logicalType: boolean
        customProperties:
          - {property: default, value: false}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, component, effective_from]
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
