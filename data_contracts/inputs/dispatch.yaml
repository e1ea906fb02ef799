apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.dispatch
version: 1.0.0
status: active
domain: default_energy_bids
description:
  purpose: What each resource was dispatched to.
servers:
  - {server: home, type: local, format: delta, path: inputs/dispatch}
schema:
  - name: dispatch
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.2}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [dispatch_mw]}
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
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: dispatch_mw
        description: The dispatch. It may exceed PMax.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
