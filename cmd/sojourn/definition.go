package main

import (
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/process"
)

// limitsOf returns the limits of the command's peer. A definition can be checked
// without a peer, so a home that cannot be read gives the defaults.
func limitsOf(cmd *cobra.Command) process.Limits {
	var config node.Config
	if home, err := homeOf(cmd); err == nil {
		config, _ = node.LoadConfig(home)
	}
	return canonical.Limits(config.Limits.Limits)
}

// readInput reads a file, or standard input for "-". It stops one byte past
// limit, which is enough for a parser to refuse it.
func readInput(cmd *cobra.Command, path string, limit int) ([]byte, error) {
	source, err := openInput(cmd, path)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	return io.ReadAll(io.LimitReader(source, int64(limit)+1))
}

func openInput(cmd *cobra.Command, path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(cmd.InOrStdin()), nil
	}
	return os.Open(path)
}

// withProcess gives a command the flag that picks a process from a model.
func withProcess(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().String("process", "", "of several in a BPMN or XPDL file, take the process with this `ID`")
	return cmd
}

func pickedProcess(cmd *cobra.Command) string {
	id, _ := cmd.Flags().GetString("process") // a command without the flag picks none
	return id
}

// loadDefinition returns the text of a definition and its graph.
func loadDefinition(cmd *cobra.Command, path string, limits process.Limits) ([]byte, *graph.Graph, error) {
	text, err := readInput(cmd, path, limits.DefinitionBytes)
	if err != nil {
		return nil, nil, err
	}
	g, err := load.Process(text, pickedProcess(cmd), limits)
	return text, g, err
}

// inFile prints the problems that err lists as FILE:LINE:COL: message, and
// returns the error that ends the command. It returns any other error as it is.
func inFile(cmd *cobra.Command, path string, err error) error {
	var problems process.Problems
	if !errors.As(err, &problems) {
		return err
	}
	printProblems(cmd, path, "", problems)
	return exitError{status: exitBadInput}
}

func printProblems(cmd *cobra.Command, path, prefix string, problems process.Problems) {
	for _, p := range problems {
		printLine(cmd.ErrOrStderr(), "%s:%d:%d: %s%s", path, max(1, p.Line), max(1, p.Col), prefix, p.Message)
	}
}
