VERSION := $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
BUILD   := CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X beamsim/scenarios.version=$(VERSION)'
LINT    := go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
VENV    := .venv/bin
DATA    ?= ../shared/data

.PHONY: build run test test-python lint docs league bench clean

build: ## build bin/beamsim
	$(BUILD) -o bin/ ./cmd/beamsim

run: build ## compare the policies on the built-in street, into a new folder under out/
	mkdir -p out && bin/beamsim run street -o "$$(mktemp -d out/street-$$(date +%Y%m%d-%H%M%S)-XXX)"

test: ## the Go tests
	go test ./...

test-python: build $(VENV)/installed ## read the output with pandas, and run the acceptance scenarios
	$(VENV)/pytest -q .ci/tests

lint: $(VENV)/installed ## linters and type checkers
	go vet ./...
	$(LINT) run
	$(VENV)/ruff check .
	$(VENV)/mypy --strict $$(git ls-files '*.py' ':!.ci/tests')

docs: ## rewrite the generated pages
	UPDATE_DOCS=1 go test -count=1 -run IsCurrent ./scenarios ./results

league: build ## the table in docs/policies.md; DATA is a folder of third-party data
	python3 docs/examples/league.py bin/beamsim $(DATA)

bench: ## benchmarks, as ratios within one run
	go test -run '^$$' -bench . -cpu 1 ./...

clean: ## remove what was built; results stay
	rm -rf bin .venv

$(VENV)/installed: .ci/requirements.txt
	python3 -m venv .venv
	$(VENV)/pip install -q -r $<
	touch $@
