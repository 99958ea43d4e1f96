version: "2"
run:
  build-tags: [e2e]
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nilerr
    - revive
    - unconvert
    - usestdlibvars
  settings:
    misspell:
      ignore-rules: [compliment] # XTCE 1.1 spells it twosCompliment
    depguard:
      rules:
        pkg:
          files: ["**/pkg/**", "!$test"]
          deny:
            - {pkg: github.com/perigee-ground/perigee/internal, desc: pkg stands alone}
            - {pkg: github.com/perigee-ground/perigee/services, desc: pkg stands alone}
            - {pkg: github.com/segmentio/kafka-go, desc: pkg knows no Kafka}
            - {pkg: github.com/redis, desc: pkg knows no Redis}
            - {pkg: github.com/go-kit, desc: pkg knows no HTTP server}
        services:
          files: ["**/internal/**", "**/services/**", "!**/services/archive/**", "!**/services/console/**", "!$test"]
          deny: &services
            - {pkg: github.com/perigee-ground/perigee/services, desc: services meet only on Kafka and in cmd}
        archive:
          files: ["**/services/archive/**", "!$test"]
          list-mode: lax
          allow: [github.com/perigee-ground/perigee/services/archive/]
          deny: *services
        console:
          files: ["**/services/console/**", "!$test"]
          list-mode: lax
          allow: [github.com/perigee-ground/perigee/services/console/]
          deny: *services
  exclusions:
    presets: [std-error-handling]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/perigee-ground/perigee]
