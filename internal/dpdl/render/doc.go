// Package render writes a definition as YAML, as XML or as a diagram. Package dpdl
// offers that to users, and its tests are this package's too. The engine alone
// adds the state of a run to the XML.
package render
