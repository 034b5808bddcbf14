package main

import (
	"errors"
	"io"
	"maps"
	"net/http"
	"slices"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

type submitOptions struct {
	sets       []string
	input, key string
	wait       bool
	timeout    timeoutFlag
}

func submitCommand() *cobra.Command {
	var o submitOptions
	cmd := withJSON(&cobra.Command{
		Use:   "submit FILE",
		Short: "Start a process, and print its id once it is on disk",
		Args:  arguments,
		RunE:  func(cmd *cobra.Command, args []string) error { return o.submit(cmd, args[0]) },
	})
	flags := cmd.Flags()
	flags.StringArrayVar(&o.sets, "set", nil, "set a variable as `NAME=VALUE`, in the type of its default")
	flags.StringVar(&o.input, "input", "", "read variables from a JSON or YAML `FILE`")
	flags.StringVar(&o.key, "key", "", "the same key gives the same process")
	flags.BoolVar(&o.wait, "wait", false, "follow the process until it ends or faults")
	flags.Var(&o.timeout, "timeout", "stop waiting after this long; the process goes on")
	addTraceFlags(cmd)
	return withProcess(cmd)
}

func (o *submitOptions) submit(cmd *cobra.Command, path string) error {
	submission, err := o.read(cmd, path)
	if err != nil {
		return err
	}
	client, err := connect(cmd)
	if err != nil {
		return err
	}
	defer client.Close()
	if client.Header, err = traceHeader(cmd); err != nil {
		return err
	}
	ctx, cancel := o.timeout.bound(cmd.Context())
	defer cancel()
	var submitted localapi.Submitted
	if err := client.Do(ctx, http.MethodPost, "/processes", submission, &submitted); err != nil {
		return inFile(cmd, path, problemsOf(err))
	}
	printID := func(w io.Writer) { printLine(w, "%s", submitted.ID) }
	switch {
	case !o.wait:
		return present(cmd, submitted, printID)
	case wantsJSON(cmd):
		printID(cmd.ErrOrStderr())
	default:
		printID(cmd.OutOrStdout())
	}
	return followProcess(ctx, cmd, client, submitted.ID, cmd.ErrOrStderr())
}

// read checks all that can be checked without a peer.
func (o *submitOptions) read(cmd *cobra.Command, path string) (s localapi.Submission, _ error) {
	if cmd.Flag("key").Changed && (o.key == "" || !utf8.ValidString(o.key)) {
		return s, usagef("--key must be UTF-8 text, and not empty")
	}
	if path == "-" && o.input == "-" {
		return s, usagef("standard input can hold the definition or the input, not both")
	}
	limits := limitsOf(cmd)
	text, g, err := loadDefinition(cmd, path, limits)
	if err != nil {
		return s, inFile(cmd, path, err)
	}
	printProblems(cmd, path, "warning: ", g.Warnings)
	s.Key, s.Process, s.DefinitionBase64 = o.key, pickedProcess(cmd), text

	declared, input := variablesOf(g), map[string]any{}
	if cmd.Flag("input").Changed {
		if input, err = readValues(cmd, o.input, declared, limits); err != nil {
			return s, inFile(cmd, o.input, err)
		}
	}
	sets, err := parseSets(cmd.ErrOrStderr(), o.sets, declared.asDeclared)
	if err != nil {
		return s, err
	}
	for name, v := range sets {
		input[value.Name(name)] = v
	}
	s.Input, err = localapi.Values(input)
	return s, err
}

func readValues(cmd *cobra.Command, path string, declared variables, limits process.Limits) (map[string]any, error) {
	text, err := readInput(cmd, path, limits.ValueBytes)
	if err != nil {
		return nil, err
	}
	values, warnings, err := load.Values(text, declared, limits)
	printProblems(cmd, path, "warning: ", warnings)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if err := declared.declares(name); err != nil {
			return nil, usagef("%s: %v", path, err)
		}
	}
	return values, err
}

// problemsOf returns the mistakes that the peer has found in a definition, as
// one with tighter limits may, or else err.
func problemsOf(err error) error {
	var refusal *localapi.Error
	if !errors.As(err, &refusal) || len(refusal.Problems) == 0 {
		return err
	}
	var problems process.Problems
	for _, p := range refusal.Problems {
		problems = append(problems, process.Problem{Pos: process.Pos{Line: p.Line, Col: p.Column}, Message: p.Message})
	}
	return problems
}
