apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.interconnection_projects
version: 1.0.0
status: active
domain: interconnection_paths
description:
  purpose: New generating units, and changes to existing ones.
servers:
  - {server: home, type: local, format: delta, path: inputs/interconnection_projects}
schema:
  - name: interconnection_projects
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '25.1'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [kind, added_mw, is_on_distribution]}
    properties:
      - name: project_id
        description: The unit or project.
        logicalType: string
        primaryKey: true
        required: true
      - name: scheduling_coordinator
        description: The coordinator that may see its row in an export.
        logicalType: string
      - name: proposed_on
        description: The day on which it was proposed; empty for always.
        logicalType: date
      - name: closed_on
        description: The day on which it was completed or withdrawn.
        logicalType: date
      - name: kind
        description: A new unit, a change to a connected one, or a Qualifying Facility that begins
          to sell at wholesale.
        logicalType: string
        required: true
        enum: [{value: new}, {value: modified}, {value: qualifying_facility}]
      - name: is_on_distribution
        description: It connects to a Distribution System, and not to the ISO's grid.
        logicalType: boolean
        customProperties:
          - {property: default, value: false}
      - name: added_mw
        description: The change in the plant's total capability. A modified unit needs it.
        logicalType: number
        logicalTypeOptions: {minimum: -100000, maximum: 100000}
      - name: has_reliability_risk
        description: Its electrical characteristics change so that re-energizing it may violate
          reliability criteria.
        logicalType: boolean
      - name: is_confirmed_unchanged
        description: The ISO and the owner confirm that a Qualifying Facility is substantially
          unchanged; empty until they have answered.
        logicalType: boolean
    quality:
      - name: closed_after_proposal
        description: closed_on is before proposed_on. Correct one of them.
        type: custom
        engine: polars
        implementation: closed_on >= proposed_on
