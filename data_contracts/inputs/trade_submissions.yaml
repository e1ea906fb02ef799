apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.trade_submissions
version: 1.0.0
status: active
domain: trades
description:
  purpose: Inter-SC Trades as each of the two coordinators submitted them. One that breaks a rule
    loads, and is rejected in trades.
servers:
  - {server: home, type: local, format: delta, path: inputs/trade_submissions}
schema:
  - name: trade_submissions
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '28'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [quantity_mw]}
    properties:
      - name: market
        description: The market at whose prices energy settles. Any other product may have either label.
        logicalType: string
        required: true
        enum: [{value: DAM}, {value: RTM, tags: [HASP]}]
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        required: true
      - name: product
        description: 'What is traded: energy, an Ancillary Service obligation or an IFM Load Uplift
          Obligation.'
        logicalType: string
        required: true
        enum:
          - {value: energy}
          - {value: regulation_up, tags: [RU, reg_up]}
          - {value: regulation_down, tags: [RD, reg_down]}
          - {value: spinning_reserve, tags: [SR, spin]}
          - {value: non_spinning_reserve, tags: [NR, non_spin]}
          - {value: load_uplift}
      - name: seller
        description: The scheduling coordinator from which it is traded.
        logicalType: string
        required: true
      - name: buyer
        description: The scheduling coordinator to which it is traded.
        logicalType: string
        required: true
      - name: location
        description: For energy, a resource's PNode, a Trading Hub or a Default Load Aggregation
          Point.
        logicalType: string
      - name: submitted_by
        description: The seller or the buyer.
        logicalType: string
        required: true
      - name: submitted_at
        description: When it was submitted. A row without a time counts as the earliest, and as in time.
        logicalType: timestamp
      - name: quantity_mw
        description: The quantity for the hour.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [market, interval_start, product, seller, buyer, location, submitted_by,
            submitted_at]
