apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.ancillary_requirements
version: 1.0.0
status: active
domain: clearing
description:
  purpose: How much of each Ancillary Service must be held within a region.
servers:
  - {server: home, type: local, format: delta, path: inputs/ancillary_requirements}
schema:
  - name: ancillary_requirements
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.1.2'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [minimum_mw]}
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
      - name: region
        description: The Ancillary Service Region.
        logicalType: string
        primaryKey: true
        required: true
      - name: product
        description: The service.
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: regulation_up, tags: [RU, reg_up]}
          - {value: regulation_down, tags: [RD, reg_down]}
          - {value: spinning_reserve, tags: [SR, spin]}
          - {value: non_spinning_reserve, tags: [NR, non_spin]}
      - name: minimum_mw
        description: The requirement for this service alone. A better service may stand in for it.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
