package manual

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// A Kind is what a block holds, and so how it is checked.
type Kind string

// The kinds of block.
const (
	Unknown      Kind = "unknown"
	Excused      Kind = "excused"
	Session      Kind = "session" // commands that are run
	Output       Kind = "output"  // of the session before it
	Input        Kind = "input"   // a file that only a session reads
	Definition   Kind = "definition"
	Choreography Kind = "choreography"
	Scenario     Kind = "scenario"
	Settings     Kind = "settings" // a peer.yaml
	Go           Kind = "go"
	JSON         Kind = "json"
	Imports      Kind = "imports" // a diagram of packages
)

// Kind tells the kind of a block from its language and text.
func (b *Block) Kind() Kind {
	has := func(key string) bool { return regexp.MustCompile(`(?m)^` + key + `:`).MatchString(b.Text) }
	switch yaml := b.Language == "yaml"; {
	case b.Excuse != "":
		return Excused
	case b.isOutput:
		return Output
	case b.Language == "sh", b.Language == "console":
		return Session
	case b.Language == "xml", yaml && (has("dpdl") || has("steps")):
		return Definition
	case yaml && has("choreography"):
		return Choreography
	case yaml && has("processes"):
		return Scenario
	case yaml:
		return Settings
	case b.File != "":
		return Input
	case b.Language == "go":
		return Go
	case b.Language == "json":
		return JSON
	case b.Language == "mermaid" && strings.Contains(b.Text, "%% imports"):
		return Imports
	}
	return Unknown
}

const excusesFile = "docs/testdata/excused.txt"

// excuse applies lines of "PAGE | TEXT | REASON". Each must fit just one block,
// so that none outlives its block or covers a new one.
func excuse(pages []Page, excuses string) (err error) {
	for line := range strings.Lines(excuses) {
		if line = strings.TrimSpace(line); line == "" || strings.HasPrefix(line, "#") {
			continue
		}
		fields, fits := strings.SplitN(line, " | ", 3), 0
		for _, page := range pages {
			for _, block := range page.Blocks {
				if len(fields) == 3 && page.Path == fields[0] && strings.Contains(block.Text, fields[1]) {
					block.Excuse, fits = fields[2], fits+1
					if block.Output != nil {
						block.Output.Excuse = block.Excuse
					}
				}
			}
		}
		if fits != 1 {
			err = errors.Join(err, fmt.Errorf("%s: %q fits %d blocks, not one", excusesFile, line, fits))
		}
	}
	return err
}
