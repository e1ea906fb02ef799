apiVersion: v3.2.0
kind: DataContract
id: caiso-mpm.exceptions
version: 1.0.0
status: active
domain: definitions
description:
  purpose: What a run could not do, or did by a fallback. One file for each job and period.
servers:
  - {server: home, type: local, format: parquet, path: published/exceptions/*.parquet}
schema:
  - name: exceptions
    logicalType: object
    customProperties:
      - {property: tariffSection, value: '39'}
      - {property: classification, value: confidential}
      - {property: mainColumns, value: [severity, message]}
    properties:
      - name: job
        description: The job.
        logicalType: string
        primaryKey: true
        required: true
      - name: period
        description: The period.
        logicalType: string
        primaryKey: true
        required: true
      - name: subject
        description: The resource, hub, constraint, parameter or table.
        logicalType: string
        primaryKey: true
        required: true
      - name: code
        description: The kind of exception.
        logicalType: string
        primaryKey: true
        required: true
      - name: severity
        description: An error means that a figure is missing.
        logicalType: string
        required: true
        enum: [{value: error}, {value: warning}]
      - name: message
        description: The cause and the mend.
        logicalType: string
        required: true
      - name: scheduling_coordinator
        description: Set when the subject is a resource.
        logicalType: string
      - name: run_id
        description: The run that published the row.
        logicalType: string
        required: true
