apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.energy_bids
version: 1.0.0
status: active
domain: bidding
description:
  purpose: Energy bid curves as submitted, for each hour. One that falls or overlaps loads, and is reported
    when it is used.
servers:
  - {server: home, type: local, format: delta, path: inputs/energy_bids}
schema:
  - name: energy_bids
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.5, 31.2.3'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [from_mw, to_mw, price_usd_per_mwh]}
      - {property: setOrder, value: [from_mw, to_mw, price_usd_per_mwh]}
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
      - name: price_usd_per_mwh
        description: The bid price.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: is_merged
        description: The rows mix the bids of several configurations, as OASIS's public bids do,
          so only their prices can be checked.
        logicalType: boolean
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [market, interval_start, resource_id, from_mw, to_mw, price_usd_per_mwh]
