apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.ramp_rate_bids
version: 1.0.0
status: active
domain: bidding
description:
  purpose: Operational Ramp Rates as submitted, for each hour. One that breaks a rule loads,
    and is reported by bid_checks.
servers:
  - {server: home, type: local, format: delta, path: inputs/ramp_rate_bids}
schema:
  - name: ramp_rate_bids
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.7.7'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [from_mw, to_mw, ramp_mw_per_min]}
      - {property: setOrder, value: [from_mw, to_mw]}
    properties:
      - name: market
        description: The market.
        logicalType: string
        required: true
        enum: [{value: DAM}, {value: RTM}]
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        required: true
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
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
      - name: ramp_mw_per_min
        description: The ramp rate within the segment.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [market, interval_start, resource_id, from_mw, to_mw]
