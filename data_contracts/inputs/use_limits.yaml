apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.use_limits
version: 1.0.0
status: active
domain: opportunity_costs
description:
  purpose: The validated limitations of Use-Limited Resources.
servers:
  - {server: home, type: local, format: delta, path: inputs/use_limits}
schema:
  - name: use_limits
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 30.4.1.1.6.1}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [amount, cause, year_starts_in, effective_to]}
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
      - name: limit_period
        description: 'Over what time: a day, a calendar month, a year, or any twelve months.'
        logicalType: string
        required: true
        enum:
          - {value: daily, tags: [day]}
          - {value: monthly, tags: [month]}
          - {value: annual, tags: [year, yearly]}
          - {value: rolling, tags: [rolling 12]}
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: effective_to
        description: Last day on which the row applies.
        logicalType: date
      - name: amount
        description: The limit over its whole period.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 1000000000}
        customProperties:
          - {property: unit, value: 'starts, hours or MWh'}
      - name: cause
        description: What imposes the limit.
        logicalType: string
        required: true
        enum:
          - {value: design}
          - {value: environmental}
          - {value: contractual}
      - name: year_starts_in
        description: The calendar month in which an annual limit's year begins.
        logicalType: integer
        logicalTypeOptions: {minimum: 1, maximum: 12}
        customProperties:
          - {property: default, value: 1}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, limit_type, limit_period, effective_from]
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
