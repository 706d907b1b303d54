version: "2"

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - intrange
    - misspell
    - nolintlint
    - rowserrcheck
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    depguard:
      rules:
        only-luabind-knows-lua:
          files: ["$all", "!**/luabind/**"]
          deny:
            - pkg: github.com/yuin/gopher-lua
              desc: only luabind/ may import Lua
        engine-knows-no-sql:
          files: ["**/engine/**"]
          deny:
            - pkg: database/sql
              desc: the engine knows no SQL
            - pkg: epish/luabind
              desc: the engine knows no Lua
        the-loop-knows-only-the-interface:
          files: ["**/engine/internal/loop/*.go", "!$test"]
          list-mode: strict
          allow: [$gostd, epish/engine/internal/process$, epish/engine/internal/clock, epish/internal/base]
        spaces-know-no-process:
          files: ["**/engine/internal/space/**", "!$test"]
          deny:
            - pkg: epish/engine/internal/process
              desc: a space says what has happened through space.News
            - pkg: epish/engine/internal/world
              desc: a space is given all that it needs in space.Base
        only-the-wiring-knows-each-space:
          files: ["**/engine/internal/**", "!**/engine/internal/space/**", "!**/parttest/**", "!$test"]
          deny:
            - pkg: epish/engine/internal/space/
              desc: use the interfaces of package space
    nolintlint:
      require-explanation: true
      require-specific: true
    staticcheck:
      # Errors are sentences for users and may end in "did you mean ...?".
      checks: [all, -ST1005, -QF1001, -QF1008]
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
