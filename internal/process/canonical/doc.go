// Package canonical puts values of package process in the form that the engine
// works with. Users have no need to, so these are not methods.
package canonical
