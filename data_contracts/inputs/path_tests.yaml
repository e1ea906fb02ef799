apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.path_tests
version: 1.0.0
status: active
domain: designations
description:
  purpose: Outcomes of the ISO's dynamic competitive path assessment.
servers:
  - {server: home, type: local, format: delta, path: inputs/path_tests}
schema:
  - name: path_tests
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.2}
      - {property: classification, value: public}
      - {property: mainColumns, value: [is_binding, is_competitive]}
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
      - name: constraint_id
        description: The constraint. Inner spaces need not be typed.
        logicalType: string
        primaryKey: true
        required: true
        customProperties:
          - {property: matching, value: unspaced}
      - name: is_binding
        description: The constraint bound.
        logicalType: boolean
        customProperties:
          - {property: default, value: true}
      - name: is_competitive
        description: It passed the test.
        logicalType: boolean
        required: true
