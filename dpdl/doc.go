// Package dpdl turns the text of a process into its model, and back.
//
// DPDL has one model, [process.Definition], and two spellings: YAML (JSON too)
// for people and XML for tools. [Parse] reads either, [Load] also compiles, and
// [Write] gives either spelling without loss, or a diagram. [Load] also translates
// models in BPMN and XPDL.
//
// This package checks syntax: keys, types, and what belongs to a kind of step.
// Meaning is checked by [process.Compile]. XML is first restated as the tree
// that YAML would give, so one reader builds the model from both.
//
// The package is pure: it does no I/O and reads no clock.
package dpdl
