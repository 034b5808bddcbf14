package dpdl

import (
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/dpdl/internal/bpmn"
	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	"github.com/sojourn-engine/sojourn/dpdl/internal/translate"
	"github.com/sojourn-engine/sojourn/dpdl/internal/xpdl"
	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	x "github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
	"github.com/sojourn-engine/sojourn/process"
)

// ownNames are the elements and attributes that DPDL adds to XPDL 1.0.
var ownNames = strings.Fields(`Transactions TransactionActivity LoopActivity Branch Compensation Strategies Providers Guard Ask Await Sleep Fail
	Assignments Into At Vital Reopen Undo Rollback Proliferation Rank ExplicitAfter`)

// readerOf returns the reader of a document that is a model in another notation, or nil.
func readerOf(root *x.Element) func(*x.Element) []*flow.Process {
	isXPDL := strings.HasPrefix(root.Space, "http://www.wfmc.org/") || root.Space == "" && holds(root, []string{"XPDLVersion"})
	switch mayBeOwn := root.Space == "" || strings.HasSuffix(root.Space, "XPDL1.0"); {
	case root.Name == "definitions" && strings.Contains(root.Space, "BPMN"):
		return bpmn.Read
	case root.Name == "Package" && isXPDL && (!mayBeOwn || !holds(root, ownNames)):
		return xpdl.Read
	}
	return nil
}

// holds looks for an element or attribute, without taking anything as read.
func holds(e *x.Element, names []string) bool {
	return e.Name != "ExtendedAttributes" && (slices.Contains(names, e.Name) ||
		slices.ContainsFunc(e.Attrs, func(a *x.Attr) bool { return slices.Contains(names, a.Name) }) ||
		slices.ContainsFunc(e.Children, func(child *x.Element) bool { return holds(child, names) }))
}

// A reading is what came of a file, before it is compiled.
type reading struct {
	def *process.Definition // nil if a problem has cost it a part that others may refer to
	// root is the tree of a file in DPDL.
	root               *document.Node
	problems, warnings process.Problems
}

func importModel(all []*flow.Process, id string, limits process.Limits) reading {
	def, warnings, err := translate.Translate(all, id, limits)
	return reading{def: def, warnings: warnings, problems: document.ProblemsOf(err)}
}
