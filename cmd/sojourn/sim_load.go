package main

import (
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation"
)

// loadScenario also returns the argument that names the scenario to a shell.
func loadScenario(cmd *cobra.Command, args []string) (_ *simulation.Scenario, source string, _ error) {
	if pickedProcess(cmd) != "" && (len(args) == 0 || !isDefinition(cmd, args[0], limitsOf(cmd))) {
		return nil, "", usagef(`--process goes with a model; a scenario has the key "process" beside "file"`)
	}
	if len(args) == 0 {
		return simulation.Random(), "--random", nil
	}
	if limits := limitsOf(cmd); isDefinition(cmd, args[0], limits) {
		_, g, err := loadDefinition(cmd, args[0], limits)
		if err != nil {
			return nil, "", inFile(cmd, args[0], err)
		}
		printProblems(cmd, args[0], "warning: ", g.Warnings)
		if source = shellPath(args[0]); pickedProcess(cmd) != "" {
			source += " --process " + shellWord(pickedProcess(cmd))
		}
		scenario, err := simulation.ForDefinition(g.Definition, limits)
		return scenario, source, err
	}
	scenario, err := simulation.Load(args[0])
	if err == nil {
		for _, line := range scenario.Warnings() {
			printLine(cmd.ErrOrStderr(), "%s", line)
		}
		return scenario, shellPath(args[0]), nil
	}
	if unreadable := (*os.PathError)(nil); errors.As(err, &unreadable) {
		return nil, "", err
	}
	for line := range strings.SplitSeq(err.Error(), "\n") {
		printLine(cmd.ErrOrStderr(), "%s", line)
	}
	return nil, "", exitError{status: exitBadInput}
}

// isDefinition tells a definition from a scenario, which is YAML with no key "dpdl".
// It leaves alone what can be read only once.
func isDefinition(cmd *cobra.Command, path string, limits process.Limits) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	data, _ := readInput(cmd, path, limits.DefinitionBytes) // whoever reads it next reports the error
	if text, _ := document.Text(data, limits); strings.HasPrefix(strings.TrimSpace(text), "<") {
		return true
	}
	root, err := document.Parse(data, limits)
	return err == nil && root.Get("dpdl") != nil
}
