apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.virtual_bids
version: 1.0.0
status: active
domain: bidding
description:
  purpose: Virtual bid curves as submitted, for each hour.
servers:
  - {server: home, type: local, format: delta, path: inputs/virtual_bids}
schema:
  - name: virtual_bids
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '39.6.1, 30.5.2.1, 30.5.3.1'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [from_mw, to_mw, price_usd_per_mwh]}
      - {property: setOrder, value: [from_mw, to_mw, price_usd_per_mwh]}
    properties:
      - name: market
        description: The market.
        logicalType: string
        required: true
        enum: [{value: DAM}]
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        required: true
      - name: scheduling_coordinator
        description: The scheduling coordinator that bids.
        logicalType: string
        required: true
      - name: pnode
        description: The pricing node.
        logicalType: string
        required: true
      - name: product
        description: Whether the bid sells or buys.
        logicalType: string
        required: true
        enum: [{value: virtual_supply}, {value: virtual_demand}]
      - name: from_mw
        description: Start of the segment.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: to_mw
        description: End of the segment.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: price_usd_per_mwh
        description: The bid price.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [market, interval_start, scheduling_coordinator, pnode, product, from_mw,
            to_mw, price_usd_per_mwh]
