apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.gas_quotes
version: 1.0.0
status: active
domain: price_indices
description:
  purpose: Vendors' daily gas prices.
servers:
  - {server: home, type: local, format: delta, path: inputs/gas_quotes}
schema:
  - name: gas_quotes
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.1.1.3}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [price_usd_per_mmbtu]}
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
          - {value: NGI, tags: [Natural Gas Intelligence]}
          - {value: SNL, tags: [SNL Energy]}
          - {value: PLATTS, tags: [Gas Daily]}
          - {value: ICE, tags: [Intercontinental Exchange]}
      - name: hub
        description: The gas hub. Case, spaces and punctuation do not matter.
        logicalType: string
        primaryKey: true
        required: true
        examples: [SoCal Citygate, PG&E Citygate, SoCal Border, Kern Delivered, Malin, Henry Hub]
        customProperties:
          - {property: matching, value: loose}
      - name: price_usd_per_mmbtu
        description: The published price.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -1000, maximum: 5000}
