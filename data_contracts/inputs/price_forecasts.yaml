apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.price_forecasts
version: 1.0.0
status: active
domain: opportunity_costs
description:
  purpose: Your own hourly price forecast, which replaces the calculated one in each month that it covers.
servers:
  - {server: home, type: local, format: delta, path: inputs/price_forecasts}
schema:
  - name: price_forecasts
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 30.4.1.1.6.2.2}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [lmp_usd_per_mwh]}
    properties:
      - name: interval_start
        description: Start of the interval, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: pnode
        description: The pricing node.
        logicalType: string
        primaryKey: true
        required: true
      - name: lmp_usd_per_mwh
        description: The forecast price.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
        synonyms: [{synonym: lmp}]
