apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.ramp_rates
version: 1.0.0
status: active
domain: bidding
description:
  purpose: The operating ranges in the Master File, and the limits on the ramp rate that may
    be bid in each.
servers:
  - {server: home, type: local, format: delta, path: inputs/ramp_rates}
schema:
  - name: ramp_rates
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.7.7'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [from_mw, to_mw, min_ramp_mw_per_min, max_ramp_mw_per_min]}
      - {property: setOrder, value: [from_mw]}
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the set applies; empty for always. It holds until the
          resource's next set.
        logicalType: date
      - name: from_mw
        description: Start of the segment.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: to_mw
        description: End of the segment.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: min_ramp_mw_per_min
        description: The lowest ramp rate.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: max_ramp_mw_per_min
        description: The highest ramp rate.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, effective_from, from_mw]
      - name: min_within_max
        description: min_ramp_mw_per_min is above max_ramp_mw_per_min. Swap or correct them.
        type: custom
        engine: polars
        implementation: min_ramp_mw_per_min <= max_ramp_mw_per_min
