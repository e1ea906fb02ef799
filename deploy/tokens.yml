# Adds tokens.env, whose values reach the containers exactly as they are written, `$` included.
# Compose before 2.30 refuses `format`, so docker-compose.yml cannot have this itself.

x-tokens: &tokens
  env_file:
    - path: tokens.env
      format: raw

services:
  scheduler: *tokens
  dag-processor: *tokens
  worker: *tokens
