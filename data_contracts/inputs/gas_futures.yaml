apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.gas_futures
version: 1.0.0
status: active
domain: price_indices
description:
  purpose: Daily closing prices of monthly Henry Hub futures, and of basis swaps at other hubs.
servers:
  - {server: home, type: local, format: delta, path: inputs/gas_futures}
schema:
  - name: gas_futures
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '39.6.1.6.1, 30.4.1.1.6.2.2'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [price_usd_per_mmbtu]}
    properties:
      - name: published_on
        description: The day of the closing price.
        logicalType: date
        required: true
      - name: vendor
        description: The publication. A day's vendors are averaged.
        logicalType: string
        examples: [ICE, NGI, SNL]
        customProperties:
          - {property: matching, value: loose}
      - name: hub
        description: The gas hub. Case, spaces and punctuation do not matter.
        logicalType: string
        required: true
        examples: [Henry Hub, SoCal Citygate, PG&E Citygate]
        customProperties:
          - {property: matching, value: loose}
      - name: product
        description: futures at Henry Hub; basis, the difference from Henry Hub, anywhere else.
        logicalType: string
        required: true
        enum:
          - {value: futures, tags: [future]}
          - {value: basis, tags: [basis swap]}
      - name: delivery_month
        description: The month of delivery, as 2024-07.
        logicalType: string
        required: true
        logicalTypeOptions: {pattern: '^\d{4}-(?:0[1-9]|1[0-2])$'}
      - name: price_usd_per_mmbtu
        description: The closing price.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -1000, maximum: 5000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [published_on, vendor, hub, product, delivery_month]
      - name: futures_are_at_henry_hub
        description: Futures are at Henry Hub, and other hubs have basis. For an outright price elsewhere,
          subtract Henry Hub and load it as basis.
        type: custom
        engine: polars
        implementation: (product = 'futures') = (hub ~* '^[^a-z]*henry[^a-z]*(hub)?[^a-z]*$')
