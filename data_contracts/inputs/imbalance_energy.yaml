apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.imbalance_energy
version: 1.0.0
status: active
domain: market_prices
description:
  purpose: Real-time imbalance energy at each location, Virtual Bids included.
servers:
  - {server: home, type: local, format: delta, path: inputs/imbalance_energy}
schema:
  - name: imbalance_energy
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 11.5.4.1.1(b)}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [imbalance_mwh]}
    properties:
      - name: market_run
        description: 'The market run: FMM is 15-minute, RTD 5-minute.'
        logicalType: string
        primaryKey: true
        required: true
        enum: [{value: FMM, tags: [RTPD]}, {value: RTD, tags: [RTM]}]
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
      - name: imbalance_mwh
        description: Net injection beyond the schedule of the run before; a withdrawal is negative.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
