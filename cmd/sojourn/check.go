package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/process"
)

type checkResult struct {
	File     string             `json:"file"`
	Valid    bool               `json:"valid"`
	Name     string             `json:"name,omitempty"`
	Errors   []localapi.Problem `json:"errors"`
	Warnings []localapi.Problem `json:"warnings"`
}

func checkCommand() *cobra.Command {
	return withProcess(withJSON(&cobra.Command{
		Use:   "check FILE",
		Short: "Validate a definition or a choreography, and report every mistake with its place",
		Args:  arguments,
		RunE:  func(cmd *cobra.Command, args []string) error { return checkFile(cmd, args[0]) },
	}))
}

func checkFile(cmd *cobra.Command, path string) error {
	name, warnings, err := validate(cmd, path)
	var problems process.Problems
	if err != nil && !errors.As(err, &problems) {
		return err
	}
	result := checkResult{File: path, Valid: err == nil, Name: name}
	result.Errors, result.Warnings = listProblems(problems), listProblems(warnings)
	printProblems(cmd, path, "", problems)
	printProblems(cmd, path, "warning: ", warnings)
	err = present(cmd, result, func(w io.Writer) {
		if result.Valid {
			printLine(w, "%s: ok", path)
		}
	})
	if !result.Valid {
		return exitError{exitBadInput, err}
	}
	return err
}

// validate compiles a file as what it means to be: a choreography or a process.
func validate(cmd *cobra.Command, path string) (name string, warnings process.Problems, _ error) {
	limits := limitsOf(cmd)
	text, err := readInput(cmd, path, limits.DefinitionBytes)
	if err != nil {
		return "", nil, err
	}
	g, err := load.Process(text, pickedProcess(cmd), limits)
	if err == nil {
		return g.Definition.Name, g.Warnings, nil
	}
	if !load.IsChoreography(text, limits) {
		return "", nil, err
	}
	model, err := load.Choreography(text, limits)
	if err != nil {
		return "", nil, err
	}
	return model.Name, model.Warnings, nil
}

func listProblems(problems process.Problems) []localapi.Problem {
	list := make([]localapi.Problem, len(problems))
	for i, p := range problems {
		list[i] = localapi.Problem{Line: max(1, p.Line), Column: max(1, p.Col), Message: p.Message}
	}
	return list
}
