apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.mpm_lmps
version: 1.0.0
status: active
domain: mitigation
description:
  purpose: Locational marginal prices of the pre-market run.
servers:
  - {server: home, type: local, format: delta, path: inputs/mpm_lmps}
schema:
  - name: mpm_lmps
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '31.2.3, 34.1.5'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [lmp_usd_per_mwh]}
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
