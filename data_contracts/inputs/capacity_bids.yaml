apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.capacity_bids
version: 1.0.0
status: active
domain: bidding
description:
  purpose: Ancillary Service, mileage and RUC Availability Bids as submitted, for each hour. One that
    breaks a rule loads, and is reported by bid_checks.
servers:
  - {server: home, type: local, format: delta, path: inputs/capacity_bids}
schema:
  - name: capacity_bids
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.5.2.6, 30.5.2.7'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [capacity_mw, price_usd_per_mw]}
      - {property: setOrder, value: [capacity_mw, price_usd_per_mw]}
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
      - name: product
        description: What is offered.
        logicalType: string
        required: true
        enum:
          - {value: regulation_up, tags: [RU, reg_up]}
          - {value: regulation_down, tags: [RD, reg_down]}
          - {value: spinning_reserve, tags: [SR, spin]}
          - {value: non_spinning_reserve, tags: [NR, non_spin]}
          - {value: mileage_up, tags: [RMU]}
          - {value: mileage_down, tags: [RMD]}
          - {value: ruc, tags: [RC]}
      - name: capacity_mw
        description: The capacity offered; empty for mileage.
        logicalType: number
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: price_usd_per_mw
        description: The bid price, for an hour or for a MW of mileage; empty for self-provision.
        logicalType: number
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
        customProperties:
          - {property: unit, value: $/MW}
      - name: is_merged
        description: The rows mix the bids of several configurations, as OASIS's public bids do,
          so only their prices can be checked.
        logicalType: boolean
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [market, interval_start, resource_id, product, capacity_mw, price_usd_per_mw]
      - name: has_capacity
        description: Only a mileage bid may leave capacity_mw empty. Fill it in.
        type: custom
        engine: polars
        implementation: capacity_mw IS NOT NULL OR product IN ('mileage_up', 'mileage_down')
      - name: has_a_price
        description: Mileage and RUC cannot be self-provided. Fill in price_usd_per_mw.
        type: custom
        engine: polars
        implementation: price_usd_per_mw IS NOT NULL OR product NOT IN ('mileage_up', 'mileage_down',
          'ruc')
