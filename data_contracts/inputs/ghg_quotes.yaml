apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.ghg_quotes
version: 1.0.0
status: active
domain: price_indices
description:
  purpose: Vendors' daily allowance prices.
servers:
  - {server: home, type: local, format: delta, path: inputs/ghg_quotes}
schema:
  - name: ghg_quotes
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.1.1.4}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [price_usd_per_tonne]}
    properties:
      - name: published_on
        description: The day on which the vendor published the price.
        logicalType: date
        primaryKey: true
        required: true
      - name: vendor
        description: The publication.
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: ICE, tags: [Intercontinental Exchange]}
          - {value: CME, tags: [CME Group]}
          - {value: ARGUS}
      - name: vintage
        description: The year of the allowance.
        logicalType: integer
        primaryKey: true
        required: true
        logicalTypeOptions: {minimum: 2000, maximum: 2100}
      - name: price_usd_per_tonne
        description: The published price.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 5000}
