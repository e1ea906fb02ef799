apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.lmps
version: 1.0.0
status: active
domain: market_prices
description:
  purpose: Locational marginal prices and their components.
servers:
  - {server: home, type: local, format: delta, path: inputs/lmps}
schema:
  - name: lmps
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.2}
      - {property: classification, value: public}
      - {property: mainColumns, value: [lmp_usd_per_mwh, congestion_usd_per_mwh, loss_usd_per_mwh]}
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
      - name: pnode
        description: The pricing node.
        logicalType: string
        primaryKey: true
        required: true
      - name: lmp_usd_per_mwh
        description: The price.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
        synonyms: [{synonym: lmp}]
      - name: energy_usd_per_mwh
        description: Its energy component.
        logicalType: number
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: congestion_usd_per_mwh
        description: Its congestion component.
        logicalType: number
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: loss_usd_per_mwh
        description: Its loss component.
        logicalType: number
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: ghg_usd_per_mwh
        description: Its greenhouse gas component.
        logicalType: number
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
