apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.loss_factors
version: 1.0.0
status: active
domain: market_prices
description:
  purpose: Marginal loss factors.
servers:
  - {server: home, type: local, format: delta, path: inputs/loss_factors}
schema:
  - name: loss_factors
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.1.1.2, Appendix C'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [loss_factor]}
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
      - name: loss_factor
        description: 'The factor, signed as the loss component is: 0.02 makes it 2% of the energy price.'
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -1, maximum: 1}
        customProperties:
          - {property: unit, value: share}
