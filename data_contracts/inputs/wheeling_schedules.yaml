apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.wheeling_schedules
version: 1.0.0
status: active
domain: transmission_charges
description:
  purpose: Energy wheeled out of or through the grid, for each hour.
servers:
  - {server: home, type: local, format: delta, path: inputs/wheeling_schedules}
schema:
  - name: wheeling_schedules
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '26.1.4'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [energy_mwh, is_exempt]}
    properties:
      - name: interval_start
        description: Start of the hour, a UTC instant.
        logicalType: timestamp
        primaryKey: true
        required: true
      - name: scheduling_coordinator
        description: The scheduling coordinator.
        logicalType: string
        primaryKey: true
        required: true
      - name: scheduling_point
        description: The Scheduling Point at which the energy leaves the grid.
        logicalType: string
        primaryKey: true
        required: true
      - name: energy_mwh
        description: The energy scheduled and awarded.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: is_exempt
        description: It pays no Wheeling Access Charge, as under an agreement from before 9 July
          1996.
        logicalType: boolean
        customProperties:
          - {property: default, value: false}
