// Package bindcheck holds the test that gobind binds all of node/mobile. Gobind
// succeeds when it cannot bind a name, and says so only in a comment in its output.
package bindcheck
