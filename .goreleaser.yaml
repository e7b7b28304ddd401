version: 2
project_name: diffnet
builds:
  - main: ./cmd/diffnet
    env: [CGO_ENABLED=0]
    flags: [-trimpath]
    ldflags: ["-s -w -X github.com/diffnet/diffnet/internal/system/version.release=v{{ .Version }}"]
    targets: [linux_amd64, linux_arm64, darwin_amd64, darwin_arm64, windows_amd64]
archives:
  - formats: [tar.gz]
    format_overrides:
      - {goos: windows, formats: [zip]}
    files: [README.md, LICENSE, docs/*, examples/check/*]
changelog:
  disable: true
