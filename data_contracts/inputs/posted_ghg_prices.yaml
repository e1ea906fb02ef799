apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.posted_ghg_prices
version: 1.0.0
status: active
domain: price_indices
description:
  purpose: Allowance prices as the ISO posts them (OASIS PRC_GHG_ALLOWANCE).
servers:
  - {server: home, type: local, format: delta, path: inputs/posted_ghg_prices}
schema:
  - name: posted_ghg_prices
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.1.1.4}
      - {property: classification, value: public}
      - {property: mainColumns, value: [price_usd_per_tonne]}
    properties:
      - name: trading_day
        description: The trading day, a Pacific date.
        logicalType: date
        primaryKey: true
        required: true
      - name: price_usd_per_tonne
        description: The posted real-time price.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 5000}
