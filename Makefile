# docs/testing.md says what each target needs.

BUF_VERSION  := v1.75.0
LINT_VERSION := v2.15.0
S3_VERSION   := v1.8.0

# Tools are installed outside the tree, each in a folder named for its version.
CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/perigee
BUF   := $(CACHE)/buf-$(BUF_VERSION)/buf
LINT  := $(CACHE)/golangci-lint-$(LINT_VERSION)/golangci-lint
S3    := $(CACHE)/versitygw-$(S3_VERSION)/versitygw

export CGO_ENABLED := 0

WEB := services/console/web

.PHONY: build web demo test s3-server browser e2e bench lint generate openapi clean

build: web
	go build -o bin/perigee ./cmd/perigee

ifeq ($(shell command -v npm),)
web:
	@echo "Node.js is not installed, so the binary will run everything but the web console." >&2
else
web: $(WEB)/node_modules/.package-lock.json
	cd $(WEB) && npm run --silent build
endif

$(WEB)/node_modules/.package-lock.json: $(WEB)/package-lock.json
	cd $(WEB) && npm ci --no-audit --no-fund

demo: build
	bin/perigee demo

# Go's test cache cannot see that the scenarios depend on the binary they build.
test: export PERIGEE_S3_SERVER ?= $(wildcard $(S3))
test:
	go test $$(go list ./... | grep -v '/e2e$$')
	go test -count=1 ./e2e

# The S3 server that the tests of buckets run. Without it they skip.
s3-server: $(S3)

browser: node build
	cd $(WEB) && npm run --silent browser

.PHONY: node
node:
	@command -v npm >/dev/null || { echo "The browser tests need Node.js 20.19 or later, with npm." >&2; exit 1; }

e2e:
	go test -count=1 -tags e2e -timeout 20m -v ./e2e

bench:
	go run ./bench/fec
	go run ./bench/decode
	go run ./bench/pipeline
	go run ./bench/command
	go run ./bench/live
	go run ./bench/archive
	go run ./bench/reprocess
	$(MAKE) build
	cd $(WEB) && node bench/browser.js

lint: $(LINT) $(WEB)/node_modules/.package-lock.json
	$(LINT) run ./...
	cd $(WEB) && npm run --silent lint && npm run --silent check

generate: $(BUF)
	GOBIN=$(CACHE)/protoc go install \
		google.golang.org/protobuf/cmd/protoc-gen-go \
		github.com/planetscale/vtprotobuf/cmd/protoc-gen-go-vtproto
	PATH="$(CACHE)/protoc:$$PATH" $(BUF) generate

openapi:
	go test -count=1 ./cmd/perigee -run OpenAPI -renew-openapi

clean:
	rm -rf bin $(WEB)/dist/app $(WEB)/node_modules

$(BUF):
	GOBIN=$(@D) go install github.com/bufbuild/buf/cmd/buf@$(BUF_VERSION)

$(LINT):
	GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

$(S3):
	GOBIN=$(@D) go install github.com/versity/versitygw/cmd/versitygw@$(S3_VERSION)
