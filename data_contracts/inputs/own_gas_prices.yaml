apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.own_gas_prices
version: 1.0.0
status: active
domain: default_energy_bids
description:
  purpose: What each unit itself paid for gas. Only mpm options, headroom and impact read it, and no published
    figure depends on it.
servers:
  - {server: home, type: local, format: delta, path: inputs/own_gas_prices}
schema:
  - name: own_gas_prices
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.1}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [price_usd_per_mmbtu]}
    properties:
      - name: trading_day
        description: The trading day on which the gas is burnt, a Pacific date.
        logicalType: date
        primaryKey: true
        required: true
      - name: resource_id
        description: The resource, or a multi-stage plant for all of its configurations.
        logicalType: string
        primaryKey: true
        required: true
      - name: price_usd_per_mmbtu
        description: The delivered price, transport included.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -1000, maximum: 5000}
