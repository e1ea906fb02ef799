apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.interconnection_paths
version: 1.0.0
status: active
domain: interconnection_paths
description:
  purpose: What each project that is open in a month needs in order to interconnect.
servers:
  - {server: home, type: local, format: parquet, path: published/interconnection_paths/*.parquet}
schema:
  - name: interconnection_paths
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '25.1, 25.2'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [path, reason]}
    properties:
      - name: month
        description: The month, as 2024-07.
        logicalType: string
        primaryKey: true
        required: true
        logicalTypeOptions: {pattern: '^\d{4}-(?:0[1-9]|1[0-2])$'}
      - name: project_id
        description: The unit or project.
        logicalType: string
        primaryKey: true
        required: true
      - name: scheduling_coordinator
        description: Its scheduling coordinator.
        logicalType: string
      - name: path
        description: What it needs.
        logicalType: string
        required: true
        enum:
          - {value: interconnection_request}
          - {value: affidavit_and_agreement}
          - {value: distribution_tariff}
          - {value: not_needed}
          - {value: undetermined}
      - name: section
        description: The tariff section that says so.
        logicalType: string
        required: true
      - name: reason
        description: Why.
        logicalType: string
        required: true
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
