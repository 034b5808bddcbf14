// Package dpdl turns the text of a process into its model, and back.
//
// DPDL has one model, [process.Definition], and two spellings: YAML (JSON too)
// for people and XML for tools. [Load] reads and checks either, or a model in
// BPMN or XPDL. [Write] gives either spelling without loss, or a diagram.
//
// XML is first restated as the tree that YAML would give, so one reader builds
// the model from both. The package does no I/O and reads no clock.
package dpdl
