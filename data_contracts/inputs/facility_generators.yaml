apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.facility_generators
version: 1.0.0
status: active
domain: transmission_charges
description:
  purpose: The generators connected to each of the interconnection_facilities.
servers:
  - {server: home, type: local, format: delta, path: inputs/facility_generators}
schema:
  - name: facility_generators
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '26.6'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [capacity_mw]}
    properties:
      - name: facility
        description: The facility.
        logicalType: string
        required: true
      - name: generator
        description: Who pays for the generator. Give its scheduling coordinator to have the charge
          in that coordinator's export.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next
          row of its key.
        logicalType: date
      - name: effective_to
        description: Last day on which the row applies.
        logicalType: date
      - name: capacity_mw
        description: Its maximum capacity.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [facility, generator, effective_from]
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
