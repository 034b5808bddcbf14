// Package xmltree reads XML into elements that know their places, and writes
// elements as XML.
//
// An element remembers what was asked of it, so whatever a reader did not ask
// for can be reported afterwards and no second list of known names is needed.
// Names are local: namespaces are ignored. No DTD is read.
package xmltree
