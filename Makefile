# `make demo` and `make test` install what they need on Debian.

TOOLS   := $(CURDIR)/.tools
LINT    := $(TOOLS)/golangci-lint-2.15.0
TESTSUM := $(TOOLS)/gotestsum-1.13.0
SYSROOT := $(TOOLS)/sysroot-arm64
# A tag such as v1.2.0 gives 1.2.0. With none, the last commit's time keeps the packages in order.
RELEASE := $(shell git describe --tags --match 'v[0-9]*' 2>/dev/null | sed 's/^v//; s/-/+/g' | grep . || \
	TZ=UTC git log -1 --date=format-local:%Y%m%d%H%M --format='0~%cd.%h' 2>/dev/null || echo 0)

# This is `go test`, with a closing summary that lists each test that failed or skipped.
GOTEST := $(TESTSUM) --format pkgname --format-hide-empty-pkg --jsonfile $(TOOLS)/tests.json --post-run-command .ci/no-skips --

# `make quick` leaves out these packages, whose tests wait in real time, start the program, or simulate hours of signals.
SLOW := cmd/sitorgate examples scripts plugins core/radio bridges/telex

.PHONY: build chart-files demo dist quick test race lint bench benchmarks fuzz promise generate clean

build: chart-files
	.ci/packages build
	go build -tags portaudio -ldflags '-X main.release=$(RELEASE)' -o bin/sitorgate ./cmd/sitorgate

chart-files:
	@packaging/chart-files || echo "The console's chart will have no coast." >&2

demo: build
	bin/sitorgate demo

dist: build
	.ci/packages dist
	test -d bridges/web/page/third-party # a package must have the chart's coast
	rm -rf dist && mkdir dist
	packaging/deb bin/sitorgate $(RELEASE) dist
	packaging/archives $(RELEASE) dist
ifneq ($(shell uname -m),aarch64)
	test -d $(SYSROOT) || packaging/sysroot $(SYSROOT)
	packaging/arm64 bin/sitorgate $(RELEASE) dist $(SYSROOT)
endif
	lintian --allow-root --fail-on error dist/*.deb
	cd dist && sha256sum sitorgate* > SHA256SUMS

quick: $(TESTSUM)
	@if gofmt -l . | grep .; then echo "Those files are not formatted: run gofmt -w on them." >&2; exit 1; fi
	go vet ./...
	@$(GOTEST) -vet off -p 6 $(filter-out $(addprefix %/sitorgate/,$(SLOW)),$(shell go list ./...))

# One package at a time: the sound card tests run in real time.
# The parallel tests mostly wait, so four run at once even on two cores.
test: chart-files $(TESTSUM)
	.ci/packages test
	$(GOTEST) -tags portaudio -timeout 14m -p 1 -parallel 4 ./...

# Two tests must skip under the race detector, so its skips are only listed.
race: $(TESTSUM)
	.ci/packages test
	CI= $(GOTEST) -race -timeout 1h -p 1 ./...

lint: $(LINT)
	.ci/packages build
	CGO_ENABLED=0 go build ./...
	go build -tags portaudio ./...
	$(LINT) run --build-tags portaudio

# Rewrites the figures of docs/performance.md. BENCH takes the flags of cmd/bench, such as a peer.
bench: build
	go run ./cmd/bench $(addprefix -transmitter ,$(wildcard ../shared/tools/refsignal.py)) \
		$(addprefix -recording ,$(wildcard ../shared/recordings/navtex-mondolfo.wav)) $(BENCH)

benchmarks:
	go test -run '^$$' -bench . ./...

# Every fuzz target in turn, for FUZZTIME each.
FUZZTIME ?= 30s
fuzz:
	@set -e; grep -rHo --include='*_test.go' '^func Fuzz[A-Za-z]*' . | while IFS=': ' read -r file _ name; do \
		echo "$$file $$name"; go test -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 2s "$$(dirname "$$file")"; done

# After adding to what outside programs may use.
promise:
	PROMISE=yes go test -count=1 -run Kept ./internal/promises ./cmd/sitorgate

# After a change to plugin.proto.
generate:
	.ci/packages generate
	GOBIN=$(TOOLS) go install google.golang.org/protobuf/cmd/protoc-gen-go@v1.36.12
	GOBIN=$(TOOLS) go install google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.6.2
	PATH="$(TOOLS):$$PATH" go generate ./...

$(LINT):
	GOBIN=$(TOOLS) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
	mv $(TOOLS)/golangci-lint $@

$(TESTSUM):
	GOBIN=$(TOOLS) go install gotest.tools/gotestsum@v1.13.0
	mv $(TOOLS)/gotestsum $@

clean:
	rm -rf bin $(TOOLS) bridges/web/page/third-party
