apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.shadow_prices
version: 1.0.0
status: active
domain: mitigation
description:
  purpose: Shadow prices of the constraints that bound in the pre-market run (OASIS PRC_NOMOGRAM).
servers:
  - {server: home, type: local, format: delta, path: inputs/shadow_prices}
schema:
  - name: shadow_prices
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.2.2}
      - {property: classification, value: public}
      - {property: mainColumns, value: [shadow_price_usd_per_mwh]}
    properties:
      - name: market_run
        description: 'The market run: DAM is hourly, HASP and FMM 15-minute, RTD 5-minute.'
        logicalType: string
        required: true
        enum:
          - {value: DAM, tags: [IFM]}
          - {value: HASP}
          - {value: FMM, tags: [RTPD]}
          - {value: RTD, tags: [RTM]}
      - name: interval_start
        description: Start of the interval, a UTC instant.
        logicalType: timestamp
        required: true
      - name: constraint_id
        description: The constraint. Inner spaces need not be typed.
        logicalType: string
        required: true
        customProperties:
          - {property: matching, value: unspaced}
      - name: cause
        description: The base case or contingency.
        logicalType: string
        examples: [Base Case]
      - name: shadow_price_usd_per_mwh
        description: The shadow price. Its sign does not matter.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -1000000, maximum: 1000000}
        synonyms: [{synonym: shadow_price}]
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [market_run, interval_start, constraint_id, cause]
