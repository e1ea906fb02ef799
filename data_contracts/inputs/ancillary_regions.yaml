apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.ancillary_regions
version: 1.0.0
status: active
domain: clearing
description:
  purpose: The PNodes of each Ancillary Service Region, as a set that holds until the next. One region
    may lie within another.
servers:
  - {server: home, type: local, format: delta, path: inputs/ancillary_regions}
schema:
  - name: ancillary_regions
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '27.1.2.1'}
      - {property: classification, value: public}
      - {property: mainColumns, value: [pnode]}
      - {property: setOrder, value: [pnode]}
    properties:
      - name: region
        description: The Ancillary Service Region.
        logicalType: string
        required: true
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: pnode
        description: A pricing node in the region.
        logicalType: string
        required: true
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [region, effective_from, pnode]
