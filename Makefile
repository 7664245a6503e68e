.PHONY: runlog test bench dist

runlog:
	CGO_ENABLED=0 go build -o runlog .

test:
	go test ./...

bench:
	go run ./internal/bench

# Packages, archives and checksums for every target, in dist/.
dist:
	go run ./internal/dist
