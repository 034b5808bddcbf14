package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/process"
)

const (
	// recordOverhead is the room in a line for all but its data.
	recordOverhead = 64 << 10
	// batchBytes of lines are parsed while those before them are checked.
	batchBytes = 128 << 10
)

// readLog streams the records of a file, or of standard input for "-". It stops
// at the first bad line, since a verdict without that message could be wrong.
func readLog(cmd *cobra.Command, path string, limits process.Limits, take func(choreography.Record) error) error {
	file, err := openInput(cmd, path)
	if err != nil {
		return err
	}
	defer file.Close()
	text, err := document.Stream(file)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(cmd.Context())
	defer cancel()
	batches, parsed := make(chan []choreography.Record, 1), make(chan error, 1)
	go func() {
		defer close(batches)
		parsed <- parseLog(ctx, text, limits, batches)
	}()
	for batch := range batches {
		for _, r := range batch {
			if err := take(r); err != nil {
				return atLine(r.Line, err)
			}
		}
	}
	return <-parsed
}

// parseLog sends every record that comes before the first bad line.
func parseLog(ctx context.Context, text io.Reader, limits process.Limits, batches chan<- []choreography.Record) error {
	var batch []choreography.Record
	send := func() {
		select {
		case batches <- batch:
		case <-ctx.Done():
		}
		batch = make([]choreography.Record, 0, len(batch))
	}
	defer send()
	lines, number := bufio.NewScanner(text), 1
	lines.Buffer(make([]byte, recordOverhead), limits.ValueBytes+recordOverhead)
	// After an error, what the scanner has left may be half a line.
	for size := 0; lines.Scan() && lines.Err() == nil; number++ {
		line := bytes.TrimPrefix(lines.Bytes(), []byte("\uFEFF")) // where two logs were joined
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		r, err := choreography.ParseRecord(line, limits)
		if err != nil {
			return atLine(number, err)
		}
		r.Line = number
		if batch, size = append(batch, r), size+len(line); size >= batchBytes {
			send()
			if size = 0; ctx.Err() != nil {
				return ctx.Err()
			}
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return atLine(number, fmt.Errorf("the line is %w", &process.LimitError{Name: "valueBytes", Max: limits.ValueBytes}))
	}
	return lines.Err()
}

func atLine(number int, err error) error {
	problem := document.ProblemsOf(err)[0]
	problem.Line = number
	return process.Problems{problem}
}
