apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.ancillary_user_rates
version: 1.0.0
status: active
domain: trades
description:
  purpose: The hourly user rates at which trades of Ancillary Services settle.
servers:
  - {server: home, type: local, format: delta, path: inputs/ancillary_user_rates}
schema:
  - name: ancillary_user_rates
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '28.2'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [rate_usd_per_mw]}
    properties:
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: product
        description: The Ancillary Service.
        logicalType: string
        primaryKey: true
        required: true
        enum:
          - {value: regulation_up, tags: [RU, reg_up]}
          - {value: regulation_down, tags: [RD, reg_down]}
          - {value: spinning_reserve, tags: [SR, spin]}
          - {value: non_spinning_reserve, tags: [NR, non_spin]}
      - name: rate_usd_per_mw
        description: The user rate.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
        customProperties:
          - {property: unit, value: $/MW}
