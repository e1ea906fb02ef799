apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.posted_gas_prices
version: 1.0.0
status: active
domain: price_indices
description:
  purpose: Gas prices as the ISO posts them (OASIS PRC_FUEL).
servers:
  - {server: home, type: local, format: delta, path: inputs/posted_gas_prices}
schema:
  - name: posted_gas_prices
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.1.1.3}
      - {property: classification, value: public}
      - {property: mainColumns, value: [price_usd_per_mmbtu]}
    properties:
      - name: trading_day
        description: The trading day, a Pacific date.
        logicalType: date
        primaryKey: true
        required: true
      - name: fuel_region
        description: The CAISO fuel region, such as FRSCE1.
        logicalType: string
        primaryKey: true
        required: true
        synonyms: [{synonym: fuel_region_id}]
      - name: price_usd_per_mmbtu
        description: The posted price, transport included.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -1000, maximum: 5000}
