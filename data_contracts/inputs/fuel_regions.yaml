apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.fuel_regions
version: 1.0.0
status: active
domain: price_indices
description:
  purpose: The gas hub and transport charge of each fuel region.
servers:
  - {server: home, type: local, format: delta, path: inputs/fuel_regions}
schema:
  - name: fuel_regions
    logicalType: object
    customProperties:
      - {property: tariffSection, value: 39.7.1.1.1.3}
      - {property: classification, value: public}
      - {property: mainColumns, value: [hub, transport_usd_per_mmbtu]}
    properties:
      - name: fuel_region
        description: The CAISO fuel region, such as FRSCE1.
        logicalType: string
        required: true
        synonyms: [{synonym: fuel_region_id}]
      - name: effective_from
        description: First day on which the row applies; empty for always. It holds until the next row
          of its key.
        logicalType: date
      - name: hub
        description: The gas hub. Case, spaces and punctuation do not matter.
        logicalType: string
        required: true
        examples: [SoCal Citygate, PG&E Citygate, SoCal Border, Kern Delivered, Malin, Henry Hub]
        customProperties:
          - {property: matching, value: loose}
      - name: transport_usd_per_mmbtu
        description: Transport from the hub to the region.
        logicalType: number
        required: true
        logicalTypeOptions: {minimum: -100, maximum: 100}
    quality:
      - name: key
        metric: duplicateValues
        mustBe: 0
        arguments:
          properties: [fuel_region, effective_from]
