.PHONY: runlog test bench dist

runlog:
	CGO_ENABLED=0 go build -o runlog .

test:
	go test ./...

# With LOG="FILE...", it measures those logs in place of the one in the tree.
bench:
	go run ./internal/bench $(addprefix -log ,$(LOG))

# Packages, archives and checksums for every target, in dist/.
dist:
	go run ./internal/dist
