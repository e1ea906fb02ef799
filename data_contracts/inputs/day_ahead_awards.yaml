apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.day_ahead_awards
version: 1.0.0
status: active
domain: bidding
description:
  purpose: The Ancillary Service and RUC awards of the DAM, which real-time bids must cover.
servers:
  - {server: home, type: local, format: delta, path: inputs/day_ahead_awards}
schema:
  - name: day_ahead_awards
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '30.7.3.1, 30.7.6.1'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [interval_start, resource_id, product, award_mw]}
    properties:
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: resource_id
        description: The resource.
        logicalType: string
        primaryKey: true
        required: true
      - name: product
        description: What was awarded.
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: regulation_up, tags: [RU, reg_up]}
          - {value: regulation_down, tags: [RD, reg_down]}
          - {value: spinning_reserve, tags: [SR, spin]}
          - {value: non_spinning_reserve, tags: [NR, non_spin]}
          - {value: ruc, tags: [RC]}
      - name: award_mw
        description: The award, without what capacity_bids shows to be self-provided.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
