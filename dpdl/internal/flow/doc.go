// Package flow is the model of a drawn process, whichever notation it came in:
// nodes that pass tokens along arrows. The readers of BPMN and XPDL fill it, and
// package translate makes a definition of it.
//
// Expressions and times are kept as they were written, and every part knows its
// place in the file.
package flow
