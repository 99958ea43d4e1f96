version: v2
plugins:
  - local: protoc-gen-go
    out: .
    opt: module=github.com/perigee-ground/perigee
  - local: protoc-gen-go-vtproto
    out: .
    opt:
      - module=github.com/perigee-ground/perigee
      - features=marshal+unmarshal+size
