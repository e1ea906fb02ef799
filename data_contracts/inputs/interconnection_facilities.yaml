apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.interconnection_facilities
version: 1.0.0
status: active
domain: transmission_charges
description:
  purpose: Location Constrained Resource Interconnection Facilities.
servers:
  - {server: home, type: local, format: delta, path: inputs/interconnection_facilities}
schema:
  - name: interconnection_facilities
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '26.6'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [owner, capacity_mw, requirement_usd]}
    properties:
      - name: facility
        description: The facility.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next
          row of its key.
        logicalType: date
      - name: owner
        description: The Participating Transmission Owner.
        logicalType: string
        required: true
      - name: capacity_mw
        description: The facility's capacity.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0.001, maximum: 100000}
      - name: requirement_usd
        description: Its annual Transmission Revenue Requirement.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000000000}
      - name: became_network_on
        description: The day from which it is a network facility, and its generators pay nothing.
        logicalType: date
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [facility, effective_from]
