apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.eim_shadow_prices
version: 1.0.0
status: active
domain: market_prices
description:
  purpose: The two shadow prices in an EIM area's real-time loss components.
servers:
  - {server: home, type: local, format: delta, path: inputs/eim_shadow_prices}
schema:
  - name: eim_shadow_prices
    logicalType: object
    customProperties:
      - {property: tariffSection, value: Appendix C}
      - {property: classification, value: public}
      - {property: mainColumns, value: [power_balance_usd_per_mwh, export_allocation_usd_per_mwh]}
    properties:
      - name: market_run
        description: 'The market run: DAM is hourly, HASP and FMM 15-minute, RTD 5-minute.'
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: DAM, tags: [IFM]}
          - {value: HASP}
          - {value: FMM, tags: [RTPD]}
          - {value: RTD, tags: [RTM]}
      - name: interval_start
        description: Start of the interval, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: baa
        description: The balancing authority area.
        logicalType: string
        primaryKey: true
        required: true
        examples: [CISO]
        customProperties:
          - {property: matching, value: loose}
      - name: power_balance_usd_per_mwh
        description: Of the area's power balance constraint.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: export_allocation_usd_per_mwh
        description: Of the EIM export allocation constraint.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
