package simulation

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/generate"
	"github.com/sojourn-engine/sojourn/simulation/internal/scenario"
	"github.com/sojourn-engine/sojourn/simulation/internal/shrink"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// A Scenario is peers, processes and faults. It may be used by many goroutines.
type Scenario struct {
	file *scenario.Scenario // nil if each seed makes its own
	made func(seed uint64) *world.Setup

	warnings []string
}

// Load reads a scenario file, and the definitions that it names by paths from
// its own folder. If the content is wrong, the error has a line for each mistake,
// which starts with FILE:LINE:COL. Otherwise it is an [*os.PathError].
func Load(path string) (*Scenario, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	file, warnings, err := scenario.Read(path, data, func(name string) (string, []byte, error) {
		if !filepath.IsAbs(name) {
			name = filepath.Join(filepath.Dir(path), name)
		}
		data, err := readFile(name)
		return name, data, err
	})
	if err != nil {
		return nil, err
	}
	return &Scenario{file: file, warnings: warnings}, nil
}

// Warnings returns those of the definitions in a scenario file, such as what the
// import of BPMN or XPDL leaves out. Each starts with FILE:LINE:COL.
func (s *Scenario) Warnings() []string { return slices.Clone(s.warnings) }

// readFile stops one byte past the limit, which is enough for a parser to refuse it.
func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, scenario.MaxBytes+1))
}

// Random returns the scenario in which the seed also picks the process, the
// peers, and the kinds and rates of fault.
func Random() *Scenario { return &Scenario{made: generate.Setup} }

// ForDefinition returns a scenario for a definition alone. Its peers, services and
// people are made up, and the seed picks the inputs, results and answers on which
// its conditions turn. There are no faults. The error is a [process.Problems].
func ForDefinition(def *process.Definition, limits process.Limits) (*Scenario, error) {
	g, err := graph.Compile(def, limits)
	if err == nil {
		g, err = generate.Anywhere(g, limits)
	}
	if err != nil {
		return nil, err
	}
	return around(g), nil
}

func around(g *graph.Graph) *Scenario {
	return &Scenario{made: func(seed uint64) *world.Setup { return generate.Around(g, seed) }}
}

// Seed returns the seed that the scenario's file names, or else 1.
func (s *Scenario) Seed() uint64 {
	if s.file == nil {
		return 1
	}
	return s.file.Seed
}

// Shrink returns the text of a small scenario file that fails, with the seed that
// it names, in the way that s does with seed. Where that is by an expectation,
// only faults are cut. If ctx ends first, it returns the smallest so far.
func (s *Scenario) Shrink(ctx context.Context, seed uint64) ([]byte, error) {
	small, err := shrink.Shrink(ctx, s.of(seed), seed)
	if err != nil {
		return nil, err
	}
	return scenario.Write(small)
}

func (s *Scenario) of(seed uint64) *scenario.Scenario {
	if s.file == nil {
		return &scenario.Scenario{Seed: seed, Setup: *s.made(seed)}
	}
	return s.file
}
