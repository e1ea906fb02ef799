apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.virtual_bid_adjustments
version: 1.0.0
status: active
domain: market_prices
description:
  purpose: The Virtual Bid adjustment of an area's offset. An hour without a row has none.
servers:
  - {server: home, type: local, format: delta, path: inputs/virtual_bid_adjustments}
schema:
  - name: virtual_bid_adjustments
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 11.5.4.1.1(d)}
      - {property: classification, value: public}
      - {property: mainColumns, value: [adjustment_usd]}
    properties:
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: baa
        description: The balancing authority area.
        logicalType: string
        primaryKey: true
        required: true
        examples: [CISO]
        customProperties:
          - {property: matching, value: loose}
      - name: adjustment_usd
        description: The amount to take off the offset.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -1000000000, maximum: 1000000000}
