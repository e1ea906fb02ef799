apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.demand_bids
version: 1.0.0
status: active
domain: clearing
description:
  purpose: Demand bid curves as submitted, for each hour. They come on top of the fixed demand in
    lap_demand, and are spread over PNodes like it. One that breaks a rule loads, and is reported when
    it is used.
servers:
  - {server: home, type: local, format: delta, path: inputs/demand_bids}
schema:
  - name: demand_bids
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.5.3'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [from_mw, to_mw, price_usd_per_mwh]}
      - {property: setOrder, value: [from_mw, to_mw, price_usd_per_mwh]}
    properties:
      - name: market
        description: The market.
        logicalType: string
        required: true
        enum:
          - {value: DAM}
          - {value: RTM}
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        required: true
      - name: scheduling_coordinator
        description: The scheduling coordinator that bids.
        logicalType: string
        required: true
      - name: lap
        description: The Load Aggregation Point.
        logicalType: string
        required: true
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
        description: The most that the bidder will pay for the segment.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [market, interval_start, scheduling_coordinator, lap, from_mw, to_mw,
            price_usd_per_mwh]
