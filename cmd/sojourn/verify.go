package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/process"
)

// Past so many violations, only the cause of each further instance is listed.
const maxListedViolations = 10_000

type verifyResult struct {
	Choreography string                        `json:"choreography"`
	Messages     int                           `json:"messages"`
	Repeats      int                           `json:"repeats"`
	Instances    map[string]choreography.State `json:"instances"`
	Violations   []choreography.Violation      `json:"violations"`
	Unlisted     int                           `json:"unlisted,omitempty"`
}

type verifyOptions struct {
	at           string
	window, skew timeoutFlag
	maxInstances int
}

func verifyCommand() *cobra.Command {
	options := verifyOptions{window: timeoutFlag(time.Minute)}
	cmd := withJSON(&cobra.Command{
		Use:   "verify MODEL LOG",
		Short: "Check a log of messages against a choreography, and name who broke it",
		Args:  arguments,
		RunE:  func(cmd *cobra.Command, args []string) error { return verify(cmd, args[0], args[1], options) },
	})
	cmd.Flags().StringVar(&options.at, "at", "", "judge as of this RFC 3339 `TIME`, and not as of the latest record")
	cmd.Flags().Var(&options.window, "window", "put records in time order that are up to this `DURATION` out of it")
	cmd.Flags().Var(&options.skew, "skew", "allow the clocks of two sensors to differ by this `DURATION`")
	cmd.Flags().IntVar(&options.maxInstances, "max-instances", 1_000_000, "refuse a log with more than `COUNT` instances, all of which are held in memory")
	return cmd
}

func verify(cmd *cobra.Command, modelPath, logPath string, options verifyOptions) error {
	at, err := time.Parse(time.RFC3339Nano, options.at)
	if err != nil && options.at != "" {
		return usagef("--at %q is not a date and time such as 2026-12-20T10:00:00Z", options.at)
	}
	if modelPath == "-" && logPath == "-" {
		return usagef("only one of MODEL and LOG can be standard input")
	}
	if options.maxInstances < 1 {
		return usagef("--max-instances must be at least 1")
	}
	limits := limitsOf(cmd)
	model, err := loadChoreography(cmd, modelPath, limits)
	if err != nil {
		return err
	}
	result := verifyResult{Choreography: model.Name, Instances: map[string]choreography.State{}, Violations: []choreography.Violation{}}
	verifier := choreography.NewVerifier(model, time.Duration(options.window), time.Duration(options.skew), result.note)
	verifier.MaxInstances = options.maxInstances
	err = readLog(cmd, logPath, limits, func(r choreography.Record) error {
		if options.at != "" && r.Time.After(at) {
			return nil
		}
		fresh, err := verifier.Add(r)
		if errors.Is(err, choreography.ErrInstances) {
			return fmt.Errorf("the log is over the limit --max-instances (%d)", options.maxInstances)
		} else if fresh {
			result.Messages++
		} else {
			result.Repeats++
		}
		return err
	})
	if err != nil {
		return inFile(cmd, logPath, err)
	}
	for id, instance := range verifier.Finish(at) {
		result.Instances[id] = instance.Verdict().State
	}
	slices.SortStableFunc(result.Violations, func(a, b choreography.Violation) int { return a.Time.Compare(b.Time) })
	err = present(cmd, result, func(w io.Writer) { result.print(w, logPath) })
	if err == nil && len(result.Violations) > 0 {
		return exitError{status: exitFailed}
	}
	return err
}

func loadChoreography(cmd *cobra.Command, path string, limits process.Limits) (*choreography.Model, error) {
	text, err := readInput(cmd, path, limits.DefinitionBytes)
	if err != nil {
		return nil, err
	}
	model, err := load.Choreography(text, limits)
	if err != nil {
		return nil, inFile(cmd, path, err)
	}
	printProblems(cmd, path, "warning: ", model.Warnings)
	return model, nil
}

func (result *verifyResult) note(v choreography.Violation) {
	if _, known := result.Instances[v.Instance]; known && len(result.Violations) >= maxListedViolations {
		result.Unlisted++
		return
	}
	result.Instances[v.Instance], result.Violations = choreography.Erroneous, append(result.Violations, v)
}

func (result *verifyResult) print(w io.Writer, path string) {
	for _, v := range result.Violations {
		place := path
		if v.Line > 0 {
			place = fmt.Sprintf("%s:%d", path, v.Line)
		}
		printLine(w, "%s: %s: %s is at fault (%s): %s", place, v.Instance, cmp.Or(v.Role, "nobody"), v.Kind, v.Message)
	}
	if result.Unlisted > 0 {
		printLine(w, "later violations that are not listed: %d", result.Unlisted)
	}
	count := map[choreography.State]int{}
	for _, state := range result.Instances {
		count[state]++
	}
	printLine(w, "messages: %d; instances: %d complete, %d valid so far, %d erroneous, %d timed out", result.Messages,
		count[choreography.Complete], count[choreography.Valid], count[choreography.Erroneous], count[choreography.TimedOut])
}
