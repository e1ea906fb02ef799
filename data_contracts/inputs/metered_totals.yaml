apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.metered_totals
version: 1.0.0
status: active
domain: net_buyers
description:
  purpose: Each scheduling coordinator's daily demand and supply.
servers:
  - {server: home, type: local, format: delta, path: inputs/metered_totals}
schema:
  - name: metered_totals
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.2.2(a)(vi)}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [measured_demand_mwh, supply_mwh]}
    properties:
      - name: trading_day
        description: The trading day, a Pacific date.
        logicalType: date
        primaryKey: true
        required: true
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
        primaryKey: true
        required: true
      - name: measured_demand_mwh
        description: Measured Demand.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000000, maximum: 100000000}
      - name: supply_mwh
        description: Supply.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000000, maximum: 100000000}
