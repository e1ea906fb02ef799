apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.ancillary_certifications
version: 1.0.0
status: active
domain: bidding
description:
  purpose: Certified Ancillary Service capacity. A resource with a row for any day is certified for
    the services in effect only.
servers:
  - {server: home, type: local, format: delta, path: inputs/ancillary_certifications}
schema:
  - name: ancillary_certifications
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 30.7.6.1}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [certified_mw, effective_to]}
    properties:
      - name: resource_id
        description: The resource.
        logicalType: string
        required: true
      - name: product
        description: The service.
        logicalType: string
        required: true
        enum:
          - {value: regulation_up, tags: [RU, reg_up]}
          - {value: regulation_down, tags: [RD, reg_down]}
          - {value: spinning_reserve, tags: [SR, spin]}
          - {value: non_spinning_reserve, tags: [NR, non_spin]}
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: effective_to
        description: Last day on which the row applies.
        logicalType: date
      - name: certified_mw
        description: The certified capacity.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: 0, maximum: 100000}
      - name: is_dynamic
        description: The import is a Dynamic System Resource, and so may self-provide. One that is certified
          for Regulation is taken to be.
        logicalType: boolean
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [resource_id, product, effective_from]
      - name: ends_after_start
        description: effective_to is before effective_from. Swap or correct the dates.
        type: custom
        engine: polars
        implementation: effective_to >= effective_from
