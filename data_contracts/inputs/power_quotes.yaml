apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.power_quotes
version: 1.0.0
status: active
domain: default_energy_bids
description:
  purpose: On-peak prices at the electric pricing hubs.
servers:
  - {server: home, type: local, format: delta, path: inputs/power_quotes}
schema:
  - name: power_quotes
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.7.1}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [price_usd_per_mwh]}
    properties:
      - name: published_on
        description: The day on which the price was published.
        logicalType: date
        required: true
      - name: hub
        description: The power hub. Case, spaces and punctuation do not matter.
        logicalType: string
        required: true
        examples: [Mid-C, Palo Verde, NP15, SP15]
        customProperties:
          - {property: matching, value: loose}
      - name: product
        description: What is priced.
        logicalType: string
        required: true
        enum:
          - {value: day_ahead, tags: [DA]}
          - {value: balance_of_month, tags: [BOM, BALMO]}
          - {value: month, tags: [monthly]}
      - name: delivery_month
        description: The month of delivery, as 2024-07. A month product needs it.
        logicalType: string
        logicalTypeOptions: {pattern: '^\d{4}-(?:0[1-9]|1[0-2])$'}
      - name: price_usd_per_mwh
        description: The on-peak price.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [published_on, hub, product, delivery_month]
      - name: month_has_its_delivery
        description: A month product needs its delivery_month. Fill it in.
        type: custom
        engine: polars
        implementation: product <> 'month' OR delivery_month IS NOT NULL
